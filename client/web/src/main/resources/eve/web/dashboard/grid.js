// The Grid view: the feeder as a tree, with its sensors, broken limits and suspect buses.

const gridView = {
  title: 'Grid',
  latest: progress => progress.verified_through || progress.dispatched_through,
  async parts(reader, choice) {
    const [record, layout, zones] = await Promise.all([reader.record(), reader.layout(), reader.zones()]);
    const basis = [record, layout, zones, choice.colour, choice.interval];
    const buses = describeBuses(record, layout, zones, choice.interval);
    const lack = !zones ? 'Voltages follow from the bus schedules, which only aggregators and admins may read.'
      : !reached(record, 'delivery') ? 'Voltages come once the window has been dispatched.'
        : buses.some(bus => bus.voltagePu) ? '' : 'There are no bus schedules here that the power flow can solve.';
    return [
      part('figures', basis, () => gridTiles(record, layout)),
      part('feeder', basis, () => feederCard(record, buses, choice, lack)),
      part('profile', basis, () => profileCard(record, layout, buses, choice, lack)),
      part('findings', basis, () => gridFindings(record, layout, buses)),
      part('buses', basis, () => busTable(record, buses)),
    ];
  },
};

/** Joins all that is known of each bus, in the chosen interval or else at its lowest voltage. */
function describeBuses(record, layout, zones, interval) {
  const byId = new Map();
  const solved = (zones?.voltage_pu ?? []).filter((list, t) => list.length && (interval ?? `${t}`) === `${t}`);
  layout.buses.forEach((spec, index) => {
    const above = byId.get(spec.parent);
    const bus = {...spec, above, below: [], depth: above ? above.depth + 1 : 0, sensors: [], violations: []};
    if (solved.length) bus.voltagePu = least(solved.map(list => list[index]));
    above?.below.push(bus);
    byId.set(spec.id, bus);
  });
  const mark = (id, change) => byId.has(id) && change(byId.get(id));
  layout.sensors.forEach(sensor => mark(sensor.bus, bus => bus.sensors.push(sensor.id)));
  record.grid?.violations.forEach(broken => mark(broken.bus, bus => bus.violations.push(broken)));
  record.verdict?.suspect_buses.forEach(id => mark(id, bus => Object.assign(bus, {suspect: true})));
  zones?.accounts.flatMap(account => account.schedules).forEach(({bus: id, power_kw: kw}) =>
    mark(id, bus => Object.assign(bus, {powerKw: kw[interval] ?? sum(kw) / kw.length})));
  return [...byId.values()];
}

/**
 * Gives each bus a lane, so that the feeder reads like a line map. The longest way on from a bus
 * stays in its lane. Side branches are placed from the far end back, each just clear of those before
 * it, which keeps lines from crossing; the trunk's go to whichever side has more room.
 */
function assignLanes(buses) {
  for (const bus of [...buses].reverse()) {
    bus.below.sort((a, b) => b.reach - a.reach);
    bus.reach = bus.below[0]?.reach ?? bus.depth;
  }
  const chainFrom = first => {
    const chain = [];
    for (let bus = first; bus; bus = bus.below[0]) chain.push(bus);
    return chain;
  };
  const branchesOf = chain => [...chain].reverse().flatMap(bus => bus.below.slice(1).reverse());
  const clearOf = (side, first) => most(side.taken.slice(first.depth - 1, first.reach + 2)) + 1;
  const place = (first, side) => {
    const lane = clearOf(side, first);
    const chain = chainFrom(first);
    side.taken.fill(lane, first.depth - 1, first.reach + 1);
    chain.forEach(bus => Object.assign(bus, {lane: side.sign * lane}));
    branchesOf(chain).forEach(branch => place(branch, side));
  };
  const trunk = chainFrom(buses[0]);
  const [up, down] = [1, -1].map(sign => ({sign, taken: trunk.map(() => 0)}));
  trunk.forEach(bus => Object.assign(bus, {lane: 0}));
  branchesOf(trunk).forEach(branch => place(branch, clearOf(up, branch) <= clearOf(down, branch) ? up : down));
}

function gridTiles(record, layout) {
  const {grid, verdict} = record;
  const pending = 'Not dispatched yet';
  const faults = grid && grid.violations.length + grid.unsolved_intervals.length;
  const suspects = verdict?.suspect_buses.length;
  if (balanceOnly(layout)) {
    return tiles(
        tile('bus-count', 'Buses', number(layout.buses.length), '', 'There is no model of the feeder'),
        tile('sensor-count', 'Flow sensors', number(layout.sensors.length), '', 'At the source'),
        tile('violation-count', 'Broken limits', 'Not checked', '', 'Nor are voltages'));
  }
  return tiles(
      tile('bus-count', 'Buses', number(layout.buses.length), '', `In ${count(layout.aggregators.length - 1, 'zone')}`),
      tile('sensor-count', 'Flow sensors', number(layout.sensors.length), '', 'At boundaries and sections'),
      tile('lowest-voltage', 'Lowest voltage', number(grid?.min_voltage_pu || null, 4), 'p.u.',
          grid ? `Highest ${number(grid.max_voltage_pu || null, 4)} p.u.` : pending),
      tile('violation-count', 'Broken limits', number(faults), '',
          !grid ? pending : faults ? badge('bad', 'By the schedules')
            : grid.unscheduled.length ? badge('warn', 'Some zones not known') : badge('good', 'All within limits')),
      tile('suspect-count', 'Suspect buses', number(suspects), '',
          !verdict ? 'Not verified yet' : suspects ? badge('warn', 'To inspect') : badge('good', 'None to inspect')));
}

const busFindings = bus =>
  [bus.suspect && 'suspect', ...bus.violations.map(broken => words(broken.kind))].filter(Boolean).join(', ');

const describeBus = bus => [`Bus ${bus.id}`, [
  ['Zone', aggregatorOf(bus.zone)],
  bus.voltagePu && ['Voltage', `${number(bus.voltagePu, 4)} p.u.`],
  bus.powerKw !== undefined && ['Scheduled', `${amount(bus.powerKw)} kW`],
  bus.sensors.length > 0 && ['Sensors', bus.sensors.join(', ')],
  busFindings(bus) && ['Findings', busFindings(bus)],
]];

function feederCard(record, buses, choice, lack) {
  assignLanes(buses);
  const byVoltage = choice.colour === 'voltage' && !lack;
  const [low, high] = [least, most].map(pick => pick(buses.map(bus => bus.voltagePu)));
  const colourOf = bus =>
    (byVoltage ? scaleColour((bus.voltagePu - low) / (high - low || 1)) : zoneColour(bus.zone));
  const zones = [...new Set(buses.map(bus => bus.zone))].sort((a, b) => a - b);
  const tools = !lack && [
    select('feeder-colour', 'Colour', [['zone', 'Colour by zone'], ['voltage', 'Colour by voltage']],
        choice.colour, colour => choose({colour})),
    select('feeder-interval', 'Interval',
        [['', 'Whole window'], ...intervalLabels(record).map((label, t) => [`${t}`, label])],
        choice.interval, interval => choose({interval})),
  ];
  const lanes = new Set(buses.map(bus => bus.lane)).size;
  const drawing = chart('The feeder as a tree', width => feederOptions(buses, colourOf, width),
      Math.max(260, Math.min(720, 60 + 26 * lanes)));
  return card({id: 'feeder', title: 'The feeder', tools,
    note: 'Each step from the substation is one branch. Point at a bus for its figures.'},
  drawing,
  byVoltage
    ? el('.scale', {}, `${number(low, 4)} p.u.`,
        el('i', {style: {background: `linear-gradient(to right, ${VIRIDIS})`}}), `${number(high, 4)} p.u.`)
    : legend(zones.map(zone => ({name: aggregatorOf(zone), colour: zoneColour(zone)}))),
  legend([{name: 'Boundary meters', mark: 'diamond'}, {name: 'Section sensor', mark: 'box'},
    {name: 'Suspect bus', mark: 'ring'}, {name: 'Broken limit', mark: 'triangle'}]));
}

function feederOptions(buses, colourOf, width) {
  const MAX_BUSES_WITHOUT_ZOOM = 400;
  const upright = width < NARROW_PIXELS;
  const at = (depth, lane) => (upright ? [lane, depth] : [depth, lane]);
  const lanes = buses.map(bus => bus.lane);
  const along = hiddenAxis(-1, buses[0].reach + 0.6, {inverse: upright});
  const across = hiddenAxis(least(lanes) - 0.7, most(lanes) + 0.7);
  const size = Math.max(4, Math.min(11, width / (upright ? 45 : 3 * buses[0].reach)));
  const isHead = bus => bus.zone !== bus.above?.zone;
  const marks = (chosen, back, more) => ({
    type: 'scatter', ...more, itemStyle: {opacity: 1, ...more.itemStyle},
    data: chosen.map(bus => ({value: at(bus.depth - back, bus.lane), subject: () => bus, ...more.each?.(bus)})),
  });
  const label = (position, formatter) => ({show: true, position, distance: 2, formatter: hit => formatter(hit.data.subject()),
    color: COLOUR.ink, fontSize: 11, fontWeight: 600, textBorderColor: '#fff', textBorderWidth: 3});
  const fed = buses.filter(bus => bus.above);
  const outlined = {color: '#fff', borderColor: COLOUR.ink, borderWidth: 1.3};
  return {
    grid: {left: 20, right: 20, top: 14, bottom: 14},
    xAxis: upright ? across : along,
    yAxis: upright ? along : across,
    dataZoom: buses.length <= MAX_BUSES_WITHOUT_ZOOM ? []
      : [{xAxisIndex: 0}, {yAxisIndex: 0}].map(axis => ({type: 'inside', filterMode: 'none', ...axis})),
    tooltip: tooltip('item', hit => describeBus(hit.data.subject())),
    series: [
      {type: 'lines', coordinateSystem: 'cartesian2d', polyline: true, silent: true, z: 1,
        data: fed.map(bus => ({
          coords: [at(bus.depth - 1, bus.above.lane), at(bus.depth - 1, bus.lane), at(bus.depth, bus.lane)],
          lineStyle: {color: colourOf(bus), width: size / 3.5, opacity: 1, join: 'round'},
        }))},
      marks(fed.filter(bus => bus.sensors.length && !isHead(bus)), 0.5,
          {symbol: 'rect', symbolSize: size * 0.65, itemStyle: outlined}),
      marks(fed.filter(isHead), 0.5, {symbol: 'diamond', symbolSize: size * 1.4, itemStyle: outlined, z: 4,
        label: label(upright ? 'right' : 'top', bus => aggregatorOf(bus.zone)),
        each: bus => (upright || bus.lane >= 0 ? {} : {label: {position: 'left', distance: 12}})}),
      marks(fed, 0, {each: bus =>
        ({symbolSize: bus.rating_kva > 0 ? size : size * 0.6, itemStyle: {color: colourOf(bus)}})}),
      marks(buses.slice(0, 1), 0, {symbol: 'roundRect', symbolSize: 18, itemStyle: {color: COLOUR.ink},
        label: label(upright ? 'right' : 'top', () => 'Substation')}),
      marks(buses.filter(bus => bus.violations.length), 0, {symbol: 'triangle', symbolSize: size * 1.5,
        itemStyle: {color: COLOUR.red, borderColor: '#fff', borderWidth: 1}}),
      marks(buses.filter(bus => bus.suspect), 0, {symbolSize: size * 2.1,
        itemStyle: {color: 'transparent', borderColor: '#b3261e', borderWidth: 2.2},
        label: label(upright ? 'left' : 'bottom', bus => `${bus.id}`)}),
    ],
  };
}

function profileCard(record, layout, buses, choice, lack) {
  const head = {id: 'profile', span: 7, title: 'Voltage along the feeder'};
  if (lack) return card(head, emptyState(lack));
  const place = bus => [bus.depth, bus.voltagePu];
  const unscheduled = absentFrom(record);
  return chartCard({
    ...head, file: `voltages-window-${record.window}`, rows: buses,
    note: `By the power flow of the schedules, ${
      choice.interval ? `at ${intervalLabel(record, Number(choice.interval))}` : 'each bus at its lowest'}.${
      unscheduled.length ? ` The load of ${listed(unscheduled)} has no schedule, and is left out.` : ''}`,
    key: layout.aggregators.slice(1).map((name, k) => ({name, colour: zoneColour(k + 1)})),
    columns: [numberColumn('Bus', bus => bus.id), numberColumn('Voltage (p.u.)', bus => bus.voltagePu)],
    options: () => ({
      xAxis: categoryAxis('Distance from the substation (branches)', undefined,
          {type: 'value', max: 'dataMax', minInterval: 1, splitLine: {show: false}}),
      yAxis: valueAxis('Voltage (p.u.)', {scale: true, axisLine: {show: false}, axisTick: {show: false}}),
      tooltip: tooltip('item', hit => describeBus(hit.data.subject())),
      series: [
        {type: 'lines', coordinateSystem: 'cartesian2d', silent: true,
          data: buses.filter(bus => bus.above).map(bus => ({coords: [place(bus.above), place(bus)],
            lineStyle: {color: zoneColour(bus.zone), width: 1.5, opacity: 0.8}}))},
        {type: 'scatter', symbolSize: 5,
          data: buses.map(bus => ({value: place(bus), subject: () => bus, itemStyle: {color: zoneColour(bus.zone)}}))},
      ],
    }),
  });
}

function gridFindings(record, layout, buses) {
  const figure = (broken, value) =>
    (broken.kind === 'overload' ? `${amount(value)} kVA` : `${number(value, 4)} p.u.`);
  const rows = [
    ...(record.grid?.unsolved_intervals ?? []).map(t =>
      ({tone: 'bad', finding: 'No solution', detail: `The feeder cannot carry ${intervalLabel(record, t)}`})),
    ...(record.grid?.unscheduled ?? []).map(name =>
      ({tone: 'warn', finding: 'Not known', detail: `${name} posted no schedules, so the check leaves its zone out`})),
    ...buses.filter(bus => bus.suspect).map(bus =>
      ({bus: bus.id, tone: 'warn', finding: 'Suspect', detail: `Inspect its meters, in ${aggregatorOf(bus.zone)}`})),
    ...(record.grid?.violations ?? []).map(broken => ({
      bus: broken.bus, tone: 'bad', finding: capital(words(broken.kind)),
      detail: `${figure(broken, broken.value)} at ${intervalLabel(record, broken.interval)}, limit ${
        figure(broken, broken.limit)}`,
    })),
  ];
  return tableCard({
    id: 'findings', span: 5, title: 'Broken limits and suspect buses', rows, pageSize: 6,
    file: `findings-window-${record.window}`,
    empty: balanceOnly(layout) ? 'Without a model of the feeder, no limit and no bus is checked.'
      : record.verdict ? 'No limit is broken, and no bus is suspect.'
      : 'Nothing so far. Limits are checked at dispatch, and meters after delivery.',
    columns: [textColumn('Bus', row => row.bus),
      textColumn('Finding', row => row.finding, (text, row) => badge(row.tone, text)),
      textColumn('Detail', row => row.detail)],
  });
}

function busTable(record, buses) {
  return tableCard({
    id: 'buses', title: 'Buses', file: `buses-window-${record.window}`, rows: buses, pageSize: 8,
    note: 'Scheduled power is positive into the grid. For the whole window it is the mean, and the voltage the lowest.',
    search: bus => `${bus.id} ${aggregatorOf(bus.zone)} ${busFindings(bus)} ${bus.sensors}`,
    columns: [textColumn('Bus', bus => bus.id), minor(textColumn('Fed from', bus => bus.parent || null)),
      textColumn('Zone', bus => aggregatorOf(bus.zone)), minor(numberColumn('Rating (kVA)', bus => bus.rating_kva)),
      numberColumn('Scheduled (kW)', bus => bus.powerKw, 1), numberColumn('Voltage (p.u.)', bus => bus.voltagePu, 4),
      minor(numberColumn('Sensors', bus => bus.sensors.length)), textColumn('Findings', busFindings)],
  });
}
