// The Market view: one window's stage, prices, power and rounds.

const priceAxis = () => `Price (${place.currency || 'currency'} per kWh)`;
const timeAxis = () => `Start of interval (${zoneName()})`;
const price = value => number(value, 4);

const marketView = {
  title: 'Market',
  latest: progress => progress.dispatched_through,
  async parts(reader) {
    const [record, layout, history] =
      await Promise.all([reader.record(), reader.layout(), reader.history()]);
    const power = await readPower(reader, record, layout);
    const {pricing_round: round} = reader.status.progress;
    const basis = [record, reader.viewer.id, reader.viewer.role, ...power.documents];
    return [
      part('stage', [record, round], () => stageCard(record, round)),
      part('figures', basis, () => marketTiles(record, layout, power)),
      part('power', basis, () => powerCard(record, power)),
      part('prices', [record], () => priceCard(record)),
      part('origin', basis, () => originCard(record, power)),
      part('history', [record, ...history.pages], () => historyCard(record, history.records)),
      record.clearing?.trace.length > 0 && [
        part('round-prices', [record], () => roundPriceCard(record)),
        part('round-imbalance', [record], () => roundImbalanceCard(record)),
      ],
      part('intervals', basis, () => intervalTable(record, power)),
    ];
  },
};

/** Gives the finest split of supply and demand that the viewer may read, or why there is none. */
async function readPower(reader, record, layout) {
  const none = lack => ({lack, documents: []});
  if (!reader.isStaff) {
    return none('Only aggregators and admins may read what others were dispatched.');
  }
  if (!reached(record, 'delivery')) return none('This comes once the window has been dispatched.');
  if (record.fell_back) return none('The market did not clear, so there was no fresh dispatch.');
  const {role, id} = reader.viewer;
  if (absentFrom(record).includes(id)) return none(`${id} took no part in this window's market, so it has no dispatch.`);
  const ownZone = role === 'aggregator' && id !== layout.aggregators[0];
  const documents = role === 'all' || ownZone
    ? await Promise.all(reader.ownAggregators(layout).map(name => reader.kinds(name))) : [];
  const add = lists => range(record.intervals).map(t => sum(lists.map(list => list?.[t])));
  let groups = Object.entries(KINDS).filter(([kind]) => kind !== 'grid').map(([kind, look]) => ({
    ...look,
    supply: add(documents.map(zone => zone.supply_kw[kind])),
    demand: add(documents.map(zone => zone.demand_kw[kind])),
  })).filter(group => [...group.supply, ...group.demand].some(Boolean));
  let scope = ownZone ? `The prosumers of ${id}` : 'All prosumers';
  if (!ownZone && absentFrom(record).length) scope += ` but those of ${listed(absentFrom(record))}`;
  // The ledger forgets old dispatches, but keeps their sums by bus.
  const byZone = groups.length === 0;
  if (byZone) {
    const zones = await reader.zones();
    const side = (account, pick) => add(account.schedules.map(bus => bus.power_kw.map(kw => pick(0, kw))));
    documents.push(zones);
    scope = 'Net power of each bus';
    groups = zones.accounts.slice(1).map((account, k) => ({
      name: account.aggregator, colour: zoneColour(k + 1),
      supply: side(account, Math.max), demand: side(account, Math.min),
    }));
  }
  const supply = add(groups.map(group => group.supply));
  const demand = add(groups.map(group => group.demand)).map(kw => -kw);
  if (record.community && ![...supply, ...demand].some(Boolean)) {
    return {...none('Nothing was scheduled. What members took and gave is in their bills.'), documents};
  }
  const outside = ownZone && !byZone ? 'outside the zone' : 'the grid';
  const [demandName, localName] = byZone ? ['Net demand of buses', 'Traded between buses']
    : ownZone ? ['Demand in the zone', 'Traded in the zone'] : ['Demand', 'Traded locally'];
  return {
    documents, groups, scope, ownZone: ownZone && !byZone, byZone, outside, demand, demandName, localName,
    local: supply.map((kw, t) => Math.min(kw, demand[t])),
    imported: supply.map((kw, t) => Math.max(0, demand[t] - kw)),
    exported: supply.map((kw, t) => Math.max(0, kw - demand[t])),
  };
}

function stageCard(record, openRound) {
  const at = STAGES.indexOf(record.stage);
  const news = [
    record.community && 'This window is settled by the meters. The prices and powers here are only those of bids and their schedules.',
    record.stage === 'pricing' && openRound > 0 && `Round ${openRound} is open.`,
    record.awaited.length > 0 && `Waiting for ${listed(record.awaited)}.`,
    record.unbilled?.length > 0 && `The time for bills ran out before ${listed(record.unbilled)} had posted all.`,
    record.fell_back && fallbackSentence(record),
    !record.fell_back && record.clearing?.status === 'not_converged'
        && 'The rounds ran out before prices had settled, and the last result is carried out.',
    ...(record.failed_steps ?? []).map(step => `The ledger failed at this step: ${words(step.kind)}${
      step.aggregator ? ` for ${step.aggregator}` : ''}. An operator's "eve audit" shows what is owed.`),
    record.suspended.length > 0 && `Suspended: ${listed(record.suspended)}.`,
    ...(record.clearing?.left_out ?? []).map(exclusionSentence),
    ...(record.clearing?.withdrawals ?? []).map(one => `${one.aggregator} amended its bids in round ${one.round}.`),
  ].filter(Boolean);
  return el('section.card.span12.stage', {},
      el('ol.steps', {'aria-label': 'Stages'}, STAGES.map((stage, k) => (k === at
        ? el(stage === 'settled' ? 'li.done.now' : 'li.now', {id: 'stage', 'aria-current': 'step'}, capital(stage))
        : el(k < at ? 'li.done' : 'li', {}, capital(stage))))),
      news.length > 0 && el('p.note', {}, news.join(' ')));
}

const worstImbalanceKw = round => most([0, ...round.imbalance_kw.map(Math.abs)]);

function marketTiles(record, layout, power) {
  const {prices, clearing} = record;
  const absent = absentFrom(record).length && !power.ownZone ? `, without ${listed(absentFrom(record))}` : '';
  const kwh = list => sum(list) * record.interval_hours;
  const share = list => `${number(100 * sum(list) / (sum(power.demand) || 1), 1)}% of demand${absent}`;
  const seconds = (record.pricing_ended_millis - record.pricing_started_millis) / 1000;
  return tiles(
      tile('mean-price', 'Mean price', price(sum(prices) / prices.length), 'per kWh',
          !prices.length ? 'Not priced yet'
            : `${price(least(prices))} to ${price(most(prices))}${clearing?.grid ? ', at the source' : ''}`),
      !power.lack && [
        tile('demand', power.demandName, amount(kwh(power.demand)), 'kWh',
            `Scheduled peak of ${amount(most(power.demand))} kW${absent}`),
        tile('local', power.localName, amount(kwh(power.local)), 'kWh', share(power.local)),
        tile('imported', `From ${power.outside}`, amount(kwh(power.imported)), 'kWh',
            share(power.imported) + (clearing?.grid ? ". The lines' losses come on top" : '')),
      ],
      tile('rounds', 'Pricing', number(clearing?.rounds), 'rounds',
          record.fell_back ? badge('warn', 'The last prices hold') : !clearing ? 'Not over yet'
            : `${number(seconds, 1)} s, ${number(worstImbalanceKw(clearing), 3)} kW off balance`),
      headlineTile('verdict-status', 'Verdict', windowHeadline(record, layout)));
}

/** The file has the time in UTC, and the page in the community's zone. */
const intervalColumn = record => ({heading: `Interval (${zoneName()})`,
  ...textColumn('Interval (UTC)', t => iso(intervalStart(record, t)), (_, t) => intervalLabel(record, t))});

function powerCard(record, power) {
  const head = {id: 'power', span: 7, title: `Power by ${power.byZone ? 'zone' : 'asset kind'}`};
  if (power.lack) return card(head, emptyState(power.lack));
  const groups = [...power.groups, {
    name: capital(power.outside.replace(/^the /, '')), colour: KINDS.grid.colour,
    supply: power.imported, demand: power.exported.map(kw => -kw),
  }];
  const sides = groups.flatMap(group => ['supply', 'demand']
      .filter(side => group[side].some(Boolean))
      .map(side => ({name: `${group.name} ${side}`, colour: group.colour, kw: group[side]})));
  const top = Number((1.07 * most(power.demand.map((kw, t) => kw + power.exported[t]))).toPrecision(2)) || 1;
  return chartCard({
    ...head, note: `${power.scope}, as dispatched. Supply is above the line and demand below.`,
    key: groups, height: 250, file: `power-window-${record.window}`, rows: range(record.intervals),
    columns: [intervalColumn(record), ...sides.map(side => numberColumn(`${side.name} (kW)`, t => side.kw[t]))],
    options: () => ({
      xAxis: categoryAxis(timeAxis(), intervalLabels(record),
          {axisLine: {lineStyle: {color: COLOUR.ink}}, z: 5}),
      yAxis: valueAxis('Power (kW)', {min: -top, max: top, splitNumber: 6,
        axisLabel: {...AXIS_TEXT, formatter: tick, showMinLabel: false, showMaxLabel: false}}),
      tooltip: axisTooltip(kw => `${amount(kw)} kW`),
      series: sides.map(side => bars(side.name, side.colour, side.kw, {stack: 'power', barMaxWidth: 72})),
    }),
  });
}

function priceCard(record) {
  const head = {id: 'prices', span: 5, title: 'Price per interval'};
  if (!record.prices.length) return card(head, emptyState('Prices come when the window has cleared.'));
  return chartCard({
    ...head, note: record.fell_back ? 'The last prices, since this window did not clear.'
      : record.clearing?.grid ? 'At the source. The Grid view has each bus\'s own price.' : 'One price for the whole feeder.',
    file: `prices-window-${record.window}`,
    rows: range(record.intervals),
    columns: [intervalColumn(record), numberColumn('Price per kWh', t => record.prices[t])],
    options: width => ({
      xAxis: categoryAxis(timeAxis(), intervalLabels(record)),
      yAxis: valueAxis(priceAxis(), {scale: true, boundaryGap: ['25%', '25%']}),
      tooltip: axisTooltip(price),
      series: [line('Price per kWh', COLOUR.blue, record.prices, {
        step: 'middle', symbolSize: 8,
        label: {show: width / record.intervals > 50, color: COLOUR.ink, fontSize: 11,
          formatter: hit => price(hit.value)},
      })],
    }),
  });
}

function originCard(record, power) {
  const head = {id: 'origin', span: 5, title: 'Local trade and the grid'};
  if (power.lack) return card(head, emptyState(power.lack));
  const flows = [
    {name: power.localName, colour: COLOUR.green, kw: power.local},
    {name: `From ${power.outside}`, colour: KINDS.grid.colour, kw: power.imported},
    {name: `To ${power.outside}`, colour: COLOUR.orange, kw: power.exported.map(kw => -kw)},
  ].filter((flow, k) => k < 2 || flow.kw.some(Boolean));
  const kwh = flow => flow.kw.map(kw => kw * record.interval_hours);
  return chartCard({
    ...head, key: flows, file: `trade-window-${record.window}`, rows: range(record.intervals),
    note: power.byZone ? 'Trade between buses; what stays on one bus is not seen.'
      : 'Where the energy for the demand came from.',
    columns: [intervalColumn(record), ...flows.map(flow => numberColumn(`${flow.name} (kWh)`, t => kwh(flow)[t]))],
    options: () => ({
      xAxis: categoryAxis(timeAxis(), intervalLabels(record)),
      yAxis: valueAxis('Energy (kWh)'),
      tooltip: axisTooltip(value => `${amount(value)} kWh`),
      series: flows.map(flow => bars(flow.name, flow.colour, kwh(flow), {stack: 'energy'})),
    }),
  });
}

function historyCard(record, records) {
  const head = {id: 'history', span: 7, title: 'Prices over time'};
  const points = records.flatMap(past => past.prices.map((value, t) => ({past, t, value: past.fell_back ? null : value})));
  if (points.every(({value}) => value === null)) return card(head, emptyState('None of these windows has cleared.'));
  const first = points.findIndex(({past}) => past.window === record.window);
  const when = ({past, t}) => intervalStart(past, t);
  const span = [points[0].past.window, points.at(-1).past.window];
  return chartCard({
    ...head, file: 'prices', rows: points,
    note: [span[0] === span[1] ? `Window ${span[0]}.` : `Windows ${span.join(' to ')}.`,
      span[0] !== span[1] && first >= 0 && `Window ${record.window} is shaded.`,
      points.some(({value}) => value === null) && 'Windows that did not clear are left blank.'].filter(Boolean).join(' '),
    columns: [numberColumn('Window', point => point.past.window),
      textColumn('Interval (UTC)', point => iso(when(point))),
      numberColumn('Price per kWh', point => point.value)],
    options: width => {
      // As many labels as there is room for, in step with the windows.
      const room = Math.ceil(points.length / (width / 70));
      const step = range(record.intervals).map(k => k + 1).find(k => k >= room && record.intervals % k === 0)
          ?? record.intervals * Math.ceil(room / record.intervals);
      return {
        xAxis: categoryAxis(`Time (${zoneName()})`, points.map(({past, t}) => intervalLabel(past, t)),
            {boundaryGap: false, axisLabel: {...AXIS_TEXT, interval: step - 1}}),
        yAxis: valueAxis(priceAxis(), {scale: true}),
        tooltip: axisTooltip(price, ({dataIndex: k, name}) =>
          `Window ${points[k].past.window}, ${day(when(points[k]))}, ${name}`),
        series: [line('Price per kWh', COLOUR.blue, points.map(point => point.value), {
          showSymbol: points.length === 1 || points.some(({value}) => value === null), areaStyle: {opacity: 0.08, origin: 'start'},
          markArea: {silent: true, itemStyle: {color: 'rgba(230, 159, 0, 0.18)'},
            data: first < 0 ? [] : [[{xAxis: first}, {xAxis: first + record.prices.length - 1}]]},
        })],
      };
    },
  });
}

const roundAxis = trace => categoryAxis('Round', trace.map(round => round.round));
const roundColumn = numberColumn('Round', round => round.round);

function roundPriceCard(record) {
  const {trace} = record.clearing;
  const intervals = intervalLabels(record).map((name, t) =>
    ({name, t, colour: scaleColour(t / Math.max(1, record.intervals - 1))}));
  return chartCard({
    id: 'round-prices', span: 6, title: 'Price, round by round',
    note: 'The price that the contract tried for each interval.',
    key: intervals.length <= 12 ? intervals : [intervals[0], intervals.at(-1)],
    file: `round-prices-window-${record.window}`, rows: trace,
    columns: [roundColumn, ...intervals.map(({name, t}) => numberColumn(`Price at ${name}`, r => r.prices[t]))],
    options: () => ({
      xAxis: roundAxis(trace),
      yAxis: valueAxis(priceAxis(), {scale: true}),
      tooltip: axisTooltip(price, hit => `Round ${hit.name}`),
      series: intervals.map(({name, t, colour}) => line(name, colour, trace.map(round => round.prices[t]))),
    }),
  });
}

function roundImbalanceCard(record) {
  const FLOOR_KW = 0.001;
  const {trace} = record.clearing;
  const kw = value => (value <= FLOOR_KW ? `≤ ${FLOOR_KW}` : amount(value));
  return chartCard({
    id: 'round-imbalance', span: 6, title: 'Imbalance, round by round',
    note: 'The largest gap between supply and demand in any interval.',
    file: `round-imbalance-window-${record.window}`, rows: trace,
    columns: [roundColumn, numberColumn('Imbalance (kW)', worstImbalanceKw)],
    options: () => ({
      xAxis: roundAxis(trace),
      yAxis: valueAxis('Imbalance (kW, logarithmic)', {type: 'log', splitNumber: 8}),
      tooltip: axisTooltip(value => `${kw(value)} kW`, hit => `Round ${hit.name}`),
      series: [line('Imbalance', COLOUR.red, trace.map(round => Math.max(FLOOR_KW, worstImbalanceKw(round))))],
    }),
  });
}

function intervalTable(record, power) {
  const flows = power.lack ? [] : [[power.demandName, power.demand], [power.localName, power.local],
    [`From ${power.outside}`, power.imported], [`To ${power.outside}`, power.exported]];
  return tableCard({
    id: 'intervals', title: 'The window in figures', file: `window-${record.window}`,
    rows: range(record.prices.length), empty: 'The window has not been priced yet.',
    columns: [intervalColumn(record), numberColumn('Price per kWh', t => record.prices[t], 4),
      ...flows.map(([name, kw]) => numberColumn(`${name} (kW)`, t => kw[t], 1)),
      minor(numberColumn('Imbalance (kW)', t => record.clearing?.imbalance_kw[t], 3))],
  });
}
