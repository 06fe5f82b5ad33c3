// The Verification view: the verdict, its evidence, and where each aggregator stands.

const verificationView = {
  title: 'Verification',
  latest: progress => progress.verified_through,
  async parts(reader) {
    const [record, layout, zones, books, history] = await Promise.all(
        [reader.record(), reader.layout(), reader.zones(), reader.books(), reader.history()]);
    const basis = [record, layout, zones];
    return [
      part('verdict', [record], () => verdictCard(record, layout)),
      part('suspicion', [...basis, ...history.pages], () => suspicionCard(record, layout, history.records)),
      part('neighbours', basis, () => neighbourCard(record, layout)),
      part('unaccounted', basis, () => unaccountedCard(record, layout, zones)),
      part('zones', [...basis, JSON.stringify(books?.aggregators.map(each => each.standing))],
          () => zoneTable(record, layout, zones, books)),
    ];
  },
};

/** The ledger gives findings, not scores. They are ranked here, the gravest last. */
const SUSPICION = [
  {name: 'Clear', sign: '', colour: '#dcebf5', ink: COLOUR.ink, tone: 'good'},
  {name: 'To check', sign: '!', colour: '#fbe3a1', ink: COLOUR.ink, tone: 'warn'},
  {name: 'Energy missing', sign: 'E', colour: '#f0a830', ink: COLOUR.ink, tone: 'warn'},
  {name: 'In dispute', sign: 'D', colour: '#c9570a', ink: '#fff', tone: 'bad'},
  {name: 'Suspended', sign: 'S', colour: '#5b6980', ink: '#fff', tone: 'bad'},
  {name: 'Accused', sign: '×', colour: '#7d1414', ink: '#fff', tone: 'bad'},
];

const verdictTone = ({status}) => ({clean: 'good', accused: 'bad', disputed: 'bad'}[status] ?? 'warn');
const accusedNames = verdict => verdict.accused.map(({zone}) => aggregatorOf(zone));
const accusedLine = verdict => (verdict.accused.length
  ? badge('bad', `It names ${listed(accusedNames(verdict), 2)}`)
  : verdict.status === 'not_checked' ? badge('warn', 'No meter to check against')
    : badge(verdict.status === 'clean' ? 'good' : 'plain', 'Nobody is accused'));
const CHARGES = {
  bad_message: 'posting a false message', shading: 'shading its readings',
  disagreement: 'disagreeing with its neighbours',
};

/** Gives a zone's gravest finding in a window, with all the reasons. */
function suspicionOf(record, layout, zone) {
  const {verdict} = record;
  const name = aggregatorOf(zone);
  const findings = [
    [5, verdict.accused.some(accused => accused.zone === zone), 'accused by the verdict'],
    [5, record.audits.some(audit => audit.aggregator === name && audit.outcome === 'failed'), 'failed an audit'],
    [5, record.clearing?.left_out.some(out => out.aggregator === name && out.proven), 'cheated in pricing'],
    [4, record.suspended.includes(name), 'suspended'],
    [3, verdict.between.some(tie => [tie.upstream_zone, tie.downstream_zone].includes(zone)), 'disputed boundary'],
    [2, verdict.unaccounted_zones.includes(zone), 'unaccounted energy'],
    [2, record.inspect_zones.includes(zone), 'unaccounted energy above its history'],
    [1, verdict.inspect_zones?.includes(zone), 'to be inspected'],
    [1, verdict.unverified_zones.includes(zone), 'not verified'],
    [1, verdict.unchecked_zones?.includes(zone) && !verdict.unverified_zones.includes(zone), 'no theft would show'],
    [1, layout.sensors.some(s => s.holder === zone && verdict.outvoted_sensors.includes(s.id)), 'outvoted sensor'],
    [1, verdict.audit_zones.includes(zone), 'high loss'],
    [1, verdict.repair_zones.includes(zone), 'meters to repair'],
  ].filter(([, found]) => found);
  return {...SUSPICION[findings[0]?.[0] ?? 0], reasons: findings.map(finding => finding[2]).join(', ')};
}

const zoneNames = zones => listed(zones.map(aggregatorOf));

function verdictSentence(verdict, byBalance = false) {
  if (byBalance && verdict.status === 'clean') {
    return "The members' readings add up to the transformer's, and nobody is accused.";
  }
  switch (verdict.status) {
    case 'clean':
      return 'The readings fit the physics of the feeder, and nobody is accused.';
    case 'accused':
      return listed(verdict.accused.map(({zone, reason}) =>
        `${aggregatorOf(zone)} is accused of ${CHARGES[reason] ?? words(reason)}`)) + '.';
    case 'disputed':
      return `The meters disagree ${listed(verdict.between.map(tie =>
        `between ${zoneNames([tie.upstream_zone, tie.downstream_zone])}`))}, and the ledger cannot tell who is right.`;
    case 'unaccounted':
      return `Energy is unaccounted for${verdict.unaccounted_zones.length
        ? ` under ${zoneNames(verdict.unaccounted_zones)}` : ''}. Nobody is accused.`;
    case 'not_checked':
      return byBalance ? "Nothing was checked: no meter at the source stands against the members' readings."
        : 'Nothing was checked: with these meters, no theft would show in any zone.';
    case 'degraded':
      return 'Some readings are missing or in doubt, so the check is incomplete. Nobody is accused.';
    default:
      return 'The zones did not come to an agreement.';
  }
}

/** Says what the verdict could not have seen, as evidence. */
function sightOf({sights = [], unchecked_zones: blind = []}) {
  const seen = sights.filter(({zone}) => !blind.includes(zone))
      .map(({zone, smallest_theft_kw: kw}) => `${amount(kw)} kW under ${aggregatorOf(zone)}`);
  return [
    ...(blind.length ? [['warn', 'Not checked', `No theft would have shown under ${zoneNames(blind)}.`]] : []),
    ...(seen.length ? [['plain', 'Too small to see', `Thefts below ${listed(seen, 100)}.`]] : []),
  ];
}

/** Lists [tone, heading, text]. */
function evidenceOf(record) {
  const {verdict, admm_verdict: admm} = record;
  const about = (items, heading, text) => (items.length ? [['warn', heading, text]] : []);
  return [
    ...verdict.accused.map(({zone, evidence}) => ['bad', 'Evidence', `${aggregatorOf(zone)}: ${evidence}.`]),
    ...(record.clearing?.left_out ?? []).filter(out => out.proven)
        .map(out => ['bad', 'In pricing', `${out.aggregator}: ${out.evidence}.`]),
    ...record.fines.map(fine => ['bad', 'Fine', `${fine.aggregator} is fined ${money(fine.amount_micros)} (${
      words(fine.reason)})${fine.hold ? ", held for the admins' vote" : ''}.`]),
    ...verdict.between.map(tie => ['bad', 'Dispute', `${zoneNames([tie.upstream_zone, tie.downstream_zone])
    } differ by ${amount(Math.abs(tie.disputed_kwh))} kWh at bus ${tie.bus}.`]),
    ...about(verdict.unaccounted_zones, 'Energy', `What flowed in does not match the meters and losses of ${
      zoneNames(verdict.unaccounted_zones)}.`),
    ...about(verdict.suspect_buses, 'Inspect', `The meters at ${verdict.suspect_buses.length > 1 ? 'buses' : 'bus'} ${
      listed(verdict.suspect_buses, 20)}. This is never a ground for a fine.`),
    ...about(record.inspect_zones, 'Inspect', `Unaccounted energy has risen against the history of ${
      zoneNames(record.inspect_zones)}.`),
    ...about(verdict.inspect_zones ?? [], 'Inspect', `Something is wrong under ${
      zoneNames(verdict.inspect_zones ?? [])}, which need not be missing energy. Nobody is fined for it.`),
    ...(verdict.sights ?? []).filter(sight => sight.clock_late_seconds).map(({zone, clock_late_seconds: late}) =>
      ['warn', 'Clock', `The clock of ${aggregatorOf(zone)} looks ${late % 60 ? count(Math.abs(late), 'second')
        : count(Math.abs(late) / 60, 'minute')} ${late > 0 ? 'late' : 'early'}.`]),
    ...(verdict.reversed_sensors ?? []).map(id => ['warn', 'Wiring', `${id} fits with its sign turned.`]),
    ...about(verdict.outvoted_sensors, 'Outvoted', `The other meters at the boundary contradict ${
      listed(verdict.outvoted_sensors)}.`),
    ...about(record.suspended, 'Suspended', `${listed(record.suspended)} may not take part in this window.`),
    ...about(verdict.unverified_zones, 'Unverified', `${
      record.community ? 'Nothing confirms the readings under' : 'There is no accepted claim from'} ${
      zoneNames(verdict.unverified_zones)}.`),
    ...about(verdict.repair_zones, 'Repair', `Readings are missing or were set aside under ${
      zoneNames(verdict.repair_zones)}.`),
    ...(verdict.loss_from_trade ?? []).map(zone => ['plain', 'Loss', `The high loss of ${
      aggregatorOf(zone)} is put down to neighbours that supply each other, provided that its audit passes.`]),
    ...about(verdict.audit_zones, 'Loss', `What flowed in does not explain the loss of ${
      zoneNames(verdict.audit_zones)}.`),
    ...record.audits.map(audit => [{passed: 'good', failed: 'bad'}[audit.outcome] ?? 'plain', 'Audit',
      `${audit.aggregator}, ${audit.drawn ? 'drawn by lot' : audit.of_totals ? 'of its totals' : 'for its high loss'}: ${
        words(audit.outcome)}${audit.reason && ', ' + audit.reason}.`]),
    ...sightOf(verdict),
    ...(admm ? [['plain', 'By ADMM', `${admm.status === 'clean' ? 'The zones agree.' : verdictSentence(admm)} It took ${
      count(admm.rounds, 'round')}, and counts for comparison only.`]] : []),
  ];
}

function verdictCard(record, layout) {
  const {verdict} = record;
  if (!verdict) {
    return card({id: 'verdict', title: 'No verdict yet'}, emptyState(
        `Window ${record.window} is at the stage of ${record.stage}. Its meters are checked after delivery.`));
  }
  const seconds = (record.verification_ended_millis - record.verification_started_millis) / 1000;
  const evidence = evidenceOf(record);
  return el(`section.card.span12.verdict.${verdictTone(verdict)}`, {id: 'verdict'},
      el('p.note', {}, badge(verdictTone(verdict), capital(words(verdict.status))),
          ` after ${count(verdict.rounds, 'round')} and ${number(seconds, 1)} s`),
      el('h2', {id: 'sentence'}, verdictSentence(verdict, balanceOnly(layout))),
      evidence.length > 0 && facts(evidence.map(([tone, heading, text]) => [badge(tone, heading), text])));
}

const zonesOf = layout => range(layout.aggregators.length - 1).map(k => k + 1);
const SUSPICION_KEY = SUSPICION.map(({name, sign, colour}) => ({name: sign ? `${name} (${sign})` : name, colour}));

function suspicionCard(record, layout, records) {
  const head = {id: 'suspicion', span: 7, title: 'Suspicion per aggregator'};
  const judged = records.filter(past => past.verdict);
  if (!judged.length) return card(head, emptyState('No window has been verified yet.'));
  const zones = zonesOf(layout);
  const cells = judged.flatMap((past, x) =>
    zones.map(zone => ({x, zone, window: past.window, ...suspicionOf(past, layout, zone)})));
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
  const place = (node, depth) => {
    node.below.forEach(next => place(next, depth + 1));
    const across = node.below.length ? (node.below[0].at[1] + node.below.at(-1).at[1]) / 2 : leaves++;
    node.at = [depth, across];
  };
  place(nodes[0], 0);
  return nodes.filter(node => node.at);
}

const describeNode = node => [node.name, [[node.look.name, node.look.reasons],
  node.above && [`Boundary with ${node.above.name}`, `bus ${node.head}, ${node.tie}`]]];

function neighbourCard(record, layout) {
  const {verdict} = record;
  const nodes = zoneTree(layout).map(node => ({
    ...node,
    look: node.zone === 0 ? {name: 'The utility', colour: COLOUR.ink, ink: '#fff'}
      : verdict ? suspicionOf(record, layout, node.zone) : {name: 'Not verified', colour: COLOUR.rule, ink: COLOUR.ink},
    tie: !verdict ? 'not verified' : verdict.between.some(tie => tie.bus === node.head) ? 'disputed'
      : layout.sensors.some(s => s.bus === node.head && verdict.outvoted_sensors.includes(s.id))
        ? 'a meter was outvoted' : 'no dispute',
  }));
  const ties = nodes.filter(node => node.above);
  const troubled = node => !['no dispute', 'not verified'].includes(node.tie);
  const [depth, breadth] = [0, 1].map(k => most(nodes.map(node => node.at[k])));
  return chartCard({
    id: 'neighbours', span: 5, title: 'Neighbour graph', rows: ties, file: `neighbours-window-${record.window}`,
    note: 'Zones that share a boundary check each other there.',
    key: [{name: 'No dispute', mark: 'solid'}, {name: 'Disputed, or a meter outvoted', mark: 'dashed'}],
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
            lineStyle: troubled(node) ? {color: COLOUR.red, width: 3, type: [4, 3], opacity: 1}
              : {color: COLOUR.slate, width: 2, opacity: 1},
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

function gapSentence(balance) {
  if (!balance || balance.finding === 'not_checked') return 'Not known: no meter at the source was read.';
  return balance.finding === 'incomplete' ? 'Not known: some members were not read.'
    : `The transformer's inflow, less the members' readings, is ${amount(balance.gap_kwh)} kWh. That includes the lines' losses.`;
}

function unaccountedCard(record, layout, zones) {
  const head = {id: 'unaccounted', span: 5, title: 'Unaccounted energy per zone'};
  if (record.verdict && balanceOnly(layout)) return card(head, emptyState(gapSentence(record.balance)));
  if (!zones) return card(head, emptyState("Only aggregators and admins may read the zones' accounts."));
  if (!record.verdict) return card(head, emptyState('This comes with the verdict.'));
  const accounts = zones.accounts.slice(1);
  const key = [{name: 'Not flagged', colour: COLOUR.sky}, {name: 'Flagged by the verdict', colour: COLOUR.red}];
  return chartCard({
    ...head, note: 'Inflow, less metered use and losses. Above zero, energy is missing.', key,
    rows: accounts, file: `unaccounted-window-${record.window}`,
    columns: [textColumn('Aggregator', a => a.aggregator), numberColumn('Unaccounted (kWh)', a => a.unaccounted_kwh)],
    options: width => ({
      xAxis: categoryAxis('Zone', accounts.map(account => account.aggregator)),
      yAxis: valueAxis('Energy (kWh)', {boundaryGap: ['10%', '10%']}),
      tooltip: axisTooltip(kwh => `${amount(kwh)} kWh`),
      series: [bars('Unaccounted', COLOUR.sky, accounts.map(({unaccounted_kwh: value}, k) => ({
        value, itemStyle: {color: key[Number(record.verdict.unaccounted_zones.includes(k + 1))].colour},
        label: {show: width / accounts.length > 36, position: value < 0 ? 'bottom' : 'top',
          color: COLOUR.ink, fontSize: 11, formatter: number(value, 1)},
      })))],
    }),
  });
}

function zoneTable(record, layout, zones, books) {
  const rows = !record.verdict ? [] : zonesOf(layout).map(zone => ({
    zone, suspicion: suspicionOf(record, layout, zone), account: zones?.accounts[zone],
    standing: books?.aggregators.find(each => each.standing.aggregator === aggregatorOf(zone))?.standing,
  }));
  return tableCard({
    id: 'zones', span: 7, title: 'Zones', rows, file: `zones-window-${record.window}`,
    note: zones && 'Strikes are its fines up to now, since it was last admitted.', empty: 'This comes with the verdict.',
    columns: [
      textColumn('Zone', row => aggregatorOf(row.zone)),
      textColumn('Suspicion', row => row.suspicion.name, (name, row) => badge(row.suspicion.tone, name)),
      ...(zones && !balanceOnly(layout) ? [
        minor(numberColumn('Inflow (kWh)', row => sum(row.account.inflow_kwh), 1)),
        minor(numberColumn('Loss (kWh)', row => row.account.loss_kwh, 1)),
        numberColumn('Unaccounted (kWh)', row => row.account.unaccounted_kwh, 1),
        numberColumn('Strikes', row => row.standing?.strikes),
      ] : [textColumn('Reasons', row => row.suspicion.reasons)]),
    ],
  });
}
