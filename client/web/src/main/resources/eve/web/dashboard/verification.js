// The Verification view: the verdict, its evidence, and where each aggregator stands.

const verificationView = {
  title: 'Verification',
  latest: progress => progress.verified_through,
  async parts(reader) {
    const [record, layout, zones, books, history] = await Promise.all(
        [reader.record(), reader.layout(), reader.zones(), reader.books(), reader.history()]);
    const basis = [record, layout, zones];
    return [
      part('verdict', [record, layout], () => verdictCard(record, layout)),
      part('suspicion', [...basis, ...history.pages], () => suspicionCard(record, layout, history.records)),
      part('neighbours', basis, () => neighbourCard(record, layout)),
      part('unaccounted', basis, () => unaccountedCard(record, layout, zones)),
      part('zones', [...basis, JSON.stringify(books?.aggregators.map(each => each.standing))],
          () => zoneTable(record, layout, zones, books)),
    ];
  },
};

function verdictCard(record, layout) {
  const {verdict} = record;
  const {tone, figure, brief, sentence} = windowHeadline(record, layout);
  const seconds = (record.verification_ended_millis - record.verification_started_millis) / 1000;
  const evidence = [...pricingEvidence(record), ...(verdict ? meterEvidence(record) : [])];
  return el(`section.card.span12.verdict.${tone}`, {id: 'verdict'},
      el('p.note', {}, badge(tone, figure ?? brief),
          verdict && ` The meters were checked in ${count(verdict.rounds, 'round')} and ${number(seconds, 1)} s.`),
      el('h2', {id: 'sentence'}, sentence),
      evidence.length > 0 && facts(evidence.map(([look, heading, text]) => [badge(look, heading), text])));
}

const SUSPICION_KEY = Object.values(SUSPICION).reverse()
    .map(({name, sign, colour}) => ({name: sign ? `${name} (${sign})` : name, colour}));

function suspicionCard(record, layout, records) {
  const head = {id: 'suspicion', span: 7, title: 'Suspicion per aggregator'};
  const judged = records.filter(past => past.verdict);
  if (!judged.length) return card(head, emptyState('No window has been verified yet.'));
  const zones = zonesOf(layout);
  const cells = judged.flatMap((past, x) =>
    // A zone that a later vote added has no sight in the verdicts before it.
    zones.slice(0, past.verdict.sights.length || undefined).map(zone => ({x, zone, window: past.window, ...zoneHeadline(past, layout, zone)})));
  return chartCard({
    ...head, note: 'The gravest finding against each, window by window.', key: SUSPICION_KEY,
    rows: cells, height: Math.max(250, 50 + 20 * zones.length),
    columns: [numberColumn('Window', cell => cell.window), textColumn('Aggregator', cell => aggregatorOf(cell.zone)),
      textColumn('Suspicion', cell => cell.name), textColumn('Reasons', cell => cell.reasons)],
    options: width => ({
      grid: {left: 6, right: 6, top: 8, bottom: 26, containLabel: true},
      xAxis: categoryAxis('Window', judged.map(({window}) => ({value: `${window}`,
        textStyle: window === record.window ? {color: COLOUR.ink, fontWeight: 'bold'} : {}})), {axisLine: {show: false}}),
      yAxis: categoryAxis('', zones.map(aggregatorOf), {inverse: true, axisLine: {show: false}}),
      visualMap: {show: false, min: 0, max: 1, inRange: {opacity: 1}},
      tooltip: tooltip('item', ({data: {cell}}) => [`${aggregatorOf(cell.zone)} in window ${cell.window}`,
        [[cell.name, cell.reasons]]]),
      series: [{type: 'heatmap', data: cells.map(cell => ({
        value: [cell.x, cell.zone - 1, 1], cell,
        itemStyle: {color: cell.colour, borderColor: '#fff', borderWidth: width < NARROW_PIXELS ? 1 : 3},
        label: {show: cell.sign !== '', formatter: cell.sign, color: cell.ink, fontWeight: 'bold', fontSize: 11},
      }))}],
    }),
  });
}

/** Gives the utility and the zones as a tree, each with its depth and its place across. */
function zoneTree(layout) {
  const zoneOf = new Map(layout.buses.map(bus => [bus.id, bus.zone]));
  const nodes = layout.aggregators.map((name, zone) => ({name, zone, below: []}));
  for (const bus of layout.buses.filter(({parent, zone}) => zoneOf.get(parent) !== zone)) {
    const above = nodes[zoneOf.get(bus.parent) ?? 0];
    above.below.push(Object.assign(nodes[bus.zone], {above, head: bus.id}));
  }
  let leaves = 0;
  const put = (node, depth) => {
    node.below.forEach(next => put(next, depth + 1));
    const across = node.below.length ? (node.below[0].at[1] + node.below.at(-1).at[1]) / 2 : leaves++;
    node.at = [depth, across];
  };
  put(nodes[0], 0);
  return nodes.filter(node => node.at);
}

const describeNode = node => [node.name, [[node.look.name, node.look.reasons],
  node.above && [`Boundary with ${node.above.name}`, `bus ${node.head}, ${node.tie}`]]];

function neighbourCard(record, layout) {
  const {verdict} = record;
  const nodes = zoneTree(layout).map(node => ({
    ...node,
    look: node.zone === 0 ? {name: 'The utility', colour: COLOUR.ink, ink: '#fff'}
      : zoneHeadline(record, layout, node.zone),
    tie: firstOf(
        [verdict?.between.some(tie => tie.bus === node.head), 'disputed'],
        [layout.sensors.some(s => s.bus === node.head && verdict?.outvoted_sensors.includes(s.id)), 'a meter was outvoted'],
        [[node, node.above].some(side => side?.zone && isUnseen(record, layout, side.zone)), 'not checked by both sides'],
        [true, 'no dispute']),
  }));
  const ties = nodes.filter(node => node.above);
  const lineOf = ({tie}) => ({
    'no dispute': {color: COLOUR.slate, width: 2}, 'not checked by both sides': {color: COLOUR.slate, width: 2, type: [2, 4]},
  }[tie] ?? {color: COLOUR.red, width: 3, type: [4, 3]});
  const [depth, breadth] = [0, 1].map(k => most(nodes.map(node => node.at[k])));
  return chartCard({
    id: 'neighbours', span: 5, title: 'Neighbour graph', rows: ties, file: `neighbours-window-${record.window}`,
    note: 'Zones that share a boundary check each other there.',
    key: [{name: 'No dispute', mark: 'solid'}, {name: 'Not checked by both sides', mark: 'dotted'},
      {name: 'Disputed, or a meter outvoted', mark: 'dashed'}],
    columns: [textColumn('Upstream', node => node.above.name), textColumn('Downstream', node => node.name),
      numberColumn('Bus', node => node.head), textColumn('Boundary', node => node.tie)],
    options: width => {
      const size = Math.max(14, Math.min(46, 0.75 * width / (depth + 1), 220 / (breadth + 1)));
      return {
        grid: {left: 0, right: 0, top: 4, bottom: 4},
        xAxis: hiddenAxis(-0.5, depth + 0.5), yAxis: hiddenAxis(-0.5, breadth + 0.5, {inverse: true}),
        tooltip: tooltip('item', hit => describeNode(hit.data.subject())),
        series: [
          {type: 'lines', coordinateSystem: 'cartesian2d', silent: true, z: 1, data: ties.map(node => ({
            coords: [node.above.at, node.at],
            lineStyle: {...lineOf(node), opacity: 1},
          }))},
          {type: 'scatter', symbolSize: size, data: nodes.map(node => ({
            value: node.at, subject: () => node,
            itemStyle: {color: node.look.colour, opacity: 1, borderColor: COLOUR.slate, borderWidth: 1},
            label: {show: true, color: node.look.ink, fontSize: 11, fontWeight: 600,
              formatter: size < 32 ? `${node.zone}` : node.zone === 0 ? 'Utility' : node.name},
          }))},
        ],
      };
    },
  });
}

function unaccountedCard(record, layout, zones) {
  const head = {id: 'unaccounted', title: 'Unaccounted energy per zone'};
  if (record.verdict && balanceOnly(layout)) return card(head, emptyState(gapSentence(record.balance)));
  if (!zones) return card(head, emptyState("Only aggregators and admins may read the zones' accounts."));
  if (!record.verdict) return card(head, emptyState('This comes with the verdict.'));
  const accounts = zonesOf(layout).map(zone =>
    ({aggregator: aggregatorOf(zone), kwh: unaccountedKwh(record, layout, zone, zones)}));
  const unknown = accounts.filter(({kwh}) => kwh === null).map(({aggregator}) => aggregator);
  const key = [{name: "Not told from the meters' error", colour: COLOUR.sky}, {name: 'Flagged by the verdict', colour: COLOUR.red}];
  return chartCard({
    ...head, key,
    note: `Inflow, less metered use and losses. Above zero, energy is missing.${
      unknown.length ? ` It is not known for ${listed(unknown)}.` : ''}`,
    rows: accounts, file: `unaccounted-window-${record.window}`,
    columns: [textColumn('Aggregator', a => a.aggregator), numberColumn('Unaccounted (kWh)', a => a.kwh)],
    options: width => ({
      xAxis: categoryAxis('Zone', accounts.map(account => account.aggregator)),
      yAxis: valueAxis('Energy (kWh)', {boundaryGap: ['10%', '10%']}),
      tooltip: tooltip('axis', ([{dataIndex: k}]) => [accounts[k].aggregator,
        [['Unaccounted', accounts[k].kwh === null ? NOT_KNOWN : `${amount(accounts[k].kwh)} kWh`]]]),
      series: [bars('Unaccounted', COLOUR.sky, accounts.map(({kwh}, k) => ({
        value: kwh ?? 0,
        itemStyle: {color: key[Number(record.verdict.unaccounted_zones.includes(k + 1))].colour},
        label: {show: kwh === null || width / accounts.length > 36, position: kwh < 0 ? 'bottom' : 'top',
          color: COLOUR.ink, fontSize: 11, formatter: kwh === null ? '?' : number(kwh, 1)},
      })))],
    }),
  });
}

function zoneTable(record, layout, zones, books) {
  const rows = !record.verdict ? [] : zonesOf(layout).map(zone => ({
    zone, suspicion: zoneHeadline(record, layout, zone, zones), account: zones?.accounts[zone],
    kwh: unaccountedKwh(record, layout, zone, zones),
    standing: books?.aggregators.find(each => each.standing.aggregator === aggregatorOf(zone))?.standing,
  }));
  return tableCard({
    id: 'zones', title: 'Zones', rows, file: `zones-window-${record.window}`,
    note: zones && !balanceOnly(layout) && 'Strikes are its fines up to now, since it was last admitted.',
    empty: 'This comes with the verdict.',
    columns: [
      textColumn('Zone', row => aggregatorOf(row.zone)),
      textColumn('Suspicion', row => row.suspicion.name, (name, row) => badge(row.suspicion.tone, name)),
      ...(zones && !balanceOnly(layout) ? [
        minor(numberColumn('Inflow (kWh)', row => (row.kwh === null ? null : sum(row.account.inflow_kwh)), 1)),
        minor(numberColumn('Loss (kWh)', row => (row.kwh === null ? null : row.account.loss_kwh), 1)),
        {...numberColumn('Unaccounted (kWh)', row => row.kwh), show: kwh => (kwh === null ? NOT_KNOWN : number(kwh, 1))},
        numberColumn('Strikes', row => row.standing?.strikes),
      ] : []),
      textColumn('Why', row => capital(row.suspicion.reasons)),
    ],
  });
}
