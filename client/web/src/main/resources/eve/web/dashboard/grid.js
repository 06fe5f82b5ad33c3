// The Grid view: the feeder as a tree, with its prices, limits and suspect buses.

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
      part('figures', basis, () => gridTiles(record, layout, zones)),
      part('findings', basis, () => gridFindings(record, layout, zones, buses)),
      !balanceOnly(layout) && [
        part('feeder', basis, () => feederCard(record, buses, choice)),
        part('profile', basis, () => profileCard(record, layout, zones, buses, choice, lack)),
        part('buses', basis, () => busTable(record, buses)),
      ],
    ];
  },
};

/** Joins all that is known of each bus, in the chosen interval or else at its lowest voltage and mean price. */
function describeBuses(record, layout, zones, interval) {
  const byId = new Map();
  const {whole, unseen} = inspectionHeadline(record, layout);
  const solved = (zones?.voltage_pu ?? []).filter((list, t) => list.length && (interval ?? `${t}`) === `${t}`);
  layout.buses.forEach((spec, index) => {
    const above = byId.get(spec.parent);
    const bus = {...spec, above, below: [], depth: above ? above.depth + 1 : 0, sensors: [], violations: [], binding: [],
      inspected: whole.includes(spec.zone), unseen: unseen.includes(spec.zone)};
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
  record.clearing?.grid?.buses.forEach(({bus: id, prices}) => {
    const own = prices.slice(0, record.intervals);
    mark(id, bus => Object.assign(bus, {price: own[interval] ?? sum(own) / own.length}));
  });
  bindingLimits(record).filter(limit => (interval ?? `${limit.interval}`) === `${limit.interval}`)
      .forEach(limit => mark(limit.bus, bus => bus.binding.push(limit)));
  return [...byId.values()];
}

/** The limits that have a price in the window itself, and not in the advice after it. */
const bindingLimits = record => (record.clearing?.grid?.limits ?? []).filter(limit => limit.interval < record.intervals);

function gridTiles(record, layout, zones) {
  const {grid} = record;
  const limits = limitsHeadline(record, layout, zones);
  if (balanceOnly(layout)) {
    return tiles(
        tile('sensor-count', 'Flow sensors', number(layout.sensors.length), '', 'At the source'),
        headlineTile('violation-count', 'Broken limits', limits));
  }
  const without = unscheduledIn(record, zones).length ? `, without ${listed(unscheduledIn(record, zones))}` : '';
  const solved = grid?.min_voltage_pu > 0 && !record.fell_back;
  const prices = record.clearing?.grid?.buses.flatMap(bus => bus.prices.slice(0, record.intervals)) ?? [];
  const bound = distinct(bindingLimits(record).map(limit => `${limit.kind} ${limit.bus}`)).length;
  return tiles(
      tile('bus-count', 'Buses', number(layout.buses.length), '',
          `In ${count(layout.aggregators.length - 1, 'zone')}, with ${count(layout.sensors.length, 'flow sensor')}`),
      prices.length > 0 && tile('binding-count', 'Limits that set prices', number(bound), '',
          `Buses pay ${price(least(prices))} to ${price(most(prices))}`),
      tile('lowest-voltage', 'Lowest scheduled voltage', solved ? number(grid.min_voltage_pu, 4) : null, 'p.u.',
          solved ? `Highest ${number(grid.max_voltage_pu, 4)} p.u.${without}` : 'There are no schedules to go by'),
      headlineTile('violation-count', 'Broken limits', limits),
      headlineTile('suspect-count', 'Suspect buses', inspectionHeadline(record, layout)));
}

const BINDING = {overload: 'full line', low_voltage: 'voltage at its floor', high_voltage: 'voltage at its ceiling'};

const busFindings = bus => distinct([
  bus.suspect && 'suspect', bus.inspected && 'zone to inspect', bus.unseen && 'not checked',
  ...bus.violations.map(broken => words(broken.kind)), ...bus.binding.map(limit => BINDING[limit.kind]),
]).filter(Boolean).join(', ');

const describeBus = bus => [`Bus ${bus.id}`, [
  ['Zone', aggregatorOf(bus.zone)],
  bus.voltagePu && ['Voltage', `${number(bus.voltagePu, 4)} p.u.`],
  bus.price !== undefined && ['Price', `${price(bus.price)} per kWh`],
  bus.powerKw !== undefined && ['Scheduled', `${amount(bus.powerKw)} kW`],
  bus.sensors.length > 0 && ['Sensors', bus.sensors.join(', ')],
  busFindings(bus) && ['Findings', busFindings(bus)],
]];

function profileCard(record, layout, zones, buses, choice, lack) {
  const head = {id: 'profile', title: 'Voltage along the feeder'};
  if (lack) return card(head, emptyState(lack));
  const point = bus => [bus.depth, bus.voltagePu];
  const unscheduled = unscheduledIn(record, zones);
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
          data: buses.filter(bus => bus.above).map(bus => ({coords: [point(bus.above), point(bus)],
            lineStyle: {color: zoneColour(bus.zone), width: 1.5, opacity: 0.8}}))},
        {type: 'scatter', symbolSize: 5,
          data: buses.map(bus => ({value: point(bus), subject: () => bus, itemStyle: {color: zoneColour(bus.zone)}}))},
      ],
    }),
  });
}

function inspectionFindings(record, layout, zones, buses) {
  const {whole, unseen} = inspectionHeadline(record, layout);
  const cause = zone => {
    const kwh = record.verdict.unaccounted_zones.includes(zone) && unaccountedKwh(record, layout, zone, zones);
    return kwh ? `${amount(Math.abs(kwh))} kWh are ${kwh > 0 ? 'missing' : 'in excess'}`
      : capital(zoneHeadline(record, layout, zone).reasons);
  };
  return [
    ...whole.map(zone => ({where: aggregatorOf(zone), tone: 'warn', finding: 'Inspect',
      detail: `${cause(zone)}. Its buses cannot be narrowed down.`})),
    ...buses.filter(bus => bus.suspect).map(bus =>
      ({where: `Bus ${bus.id}`, tone: 'warn', finding: 'Suspect', detail: `Inspect its meters, in ${aggregatorOf(bus.zone)}.`})),
    ...unseen.map(zone => ({where: aggregatorOf(zone), tone: 'unknown', finding: NOT_KNOWN,
      detail: 'Its meters could not be checked.'})),
    ...(record.verdict ? [] : [{tone: 'unknown', finding: NOT_KNOWN, detail: 'The meters are checked after delivery.'}]),
  ];
}

function limitFindings(record, layout, zones, buses) {
  const {tone, brief} = limitsHeadline(record, layout, zones);
  const figure = (limit, value) => (limit.kind === 'overload' ? `${amount(value)} kVA` : `${number(value, 4)} p.u.`);
  const against = limit =>
    `${figure(limit, limit.value)} at ${intervalLabel(record, limit.interval)}, where the limit is ${figure(limit, limit.limit)}.`;
  const dearest = limits => [...limits].sort((a, b) => b.price_per_kwh - a.price_per_kwh)[0];
  return [
    ...(record.grid?.unsolved_intervals ?? []).map(t =>
      ({tone: 'bad', finding: 'No solution', detail: `The feeder cannot carry the schedules of ${intervalLabel(record, t)}.`})),
    ...(record.grid?.violations ?? []).map(broken =>
      ({where: `Bus ${broken.bus}`, tone: 'bad', finding: capital(words(broken.kind)), detail: against(broken)})),
    ...(tone === 'unknown' ? [{tone, finding: NOT_KNOWN, detail: `Whether the limits are kept. ${brief}.`}] : []),
    ...buses.flatMap(bus => distinct(bus.binding.map(limit => limit.kind))
        .map(kind => dearest(bus.binding.filter(limit => limit.kind === kind))))
        .map(limit => ({where: `Bus ${limit.bus}`, tone: 'plain', finding: capital(BINDING[limit.kind]),
          detail: `${against(limit)} It ${limit.by_feeding ? 'lowers' : 'raises'} the prices ${
            limit.kind === 'overload' ? 'behind' : 'near'} it.`})),
  ];
}

function gridFindings(record, layout, zones, buses) {
  const inspection = inspectionHeadline(record, layout);
  return tableCard({
    id: 'findings', title: 'Limits and inspections', pageSize: 6, file: `findings-window-${record.window}`,
    rows: [...(balanceOnly(layout) ? [] : inspectionFindings(record, layout, zones, buses)), ...limitFindings(record, layout, zones, buses)],
    empty: `${limitsHeadline(record, layout, zones).brief}. ${inspection.brief}.`,
    columns: [textColumn('Where', row => row.where),
      textColumn('Finding', row => row.finding, (text, row) => badge(row.tone, text)),
      textColumn('Detail', row => row.detail)],
  });
}

function busTable(record, buses) {
  return tableCard({
    id: 'buses', title: 'Buses', file: `buses-window-${record.window}`, rows: buses, pageSize: 8,
    note: 'Scheduled power is positive into the grid. For the whole window, power and price are the mean, and the voltage the lowest.',
    search: bus => `bus${bus.id} ${aggregatorOf(bus.zone)} ${busFindings(bus)} ${bus.sensors}`,
    columns: [textColumn('Bus', bus => bus.id), minor(textColumn('Fed from', bus => bus.parent || null)),
      textColumn('Zone', bus => aggregatorOf(bus.zone)),
      minor({...numberColumn('Rating (kVA)', bus => bus.rating_kva), heading: 'Rated load (kVA)'}),
      minor(numberColumn('Scheduled (kW)', bus => bus.powerKw, 1)), numberColumn('Voltage (p.u.)', bus => bus.voltagePu, 4),
      minor(numberColumn('Sensors', bus => bus.sensors.length)), textColumn('Findings', busFindings),
      ...(record.clearing?.grid ? [numberColumn('Price per kWh', bus => bus.price, 4)] : [])],
  });
}
