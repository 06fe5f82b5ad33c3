// The feeder's map: its buses by zone, voltage or price, with sensors, limits and suspects.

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
  const put = (first, side) => {
    const lane = clearOf(side, first);
    const chain = chainFrom(first);
    side.taken.fill(lane, first.depth - 1, first.reach + 1);
    chain.forEach(bus => Object.assign(bus, {lane: side.sign * lane}));
    branchesOf(chain).forEach(branch => put(branch, side));
  };
  const trunk = chainFrom(buses[0]);
  const [up, down] = [1, -1].map(sign => ({sign, taken: trunk.map(() => 0)}));
  trunk.forEach(bus => Object.assign(bus, {lane: 0}));
  branchesOf(trunk).forEach(branch => put(branch, clearOf(up, branch) <= clearOf(down, branch) ? up : down));
}

/** What the map can be coloured by, beside the zones. */
const BUS_SCALES = {
  voltage: {field: 'voltagePu', text: value => `${number(value, 4)} p.u.`},
  price: {field: 'price', text: value => `${price(value)} per kWh`},
};

function feederCard(record, buses, choice) {
  assignLanes(buses);
  const offered = Object.keys(BUS_SCALES).filter(name => buses.some(bus => Number.isFinite(bus[BUS_SCALES[name].field])));
  const wanted = choice.colour ?? (buses.some(bus => bus.binding.length) ? 'price' : 'zone');
  const scale = offered.includes(wanted) && BUS_SCALES[wanted];
  const [low, high] = [least, most].map(pick => scale && pick(buses.map(bus => bus[scale.field]).filter(Number.isFinite)));
  const colourOf = bus => (!scale ? zoneColour(bus.zone)
    : Number.isFinite(bus[scale.field]) ? scaleColour((bus[scale.field] - low) / (high - low || 1)) : KINDS.grid.colour);
  const zones = distinct(buses.map(bus => bus.zone)).sort((a, b) => a - b);
  const tools = offered.length > 0 && [
    select('feeder-colour', 'Colour', ['zone', ...offered].map(name => [name, `Colour by ${name}`]),
        scale ? wanted : 'zone', colour => choose({colour})),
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
  scale
    ? el('.scale', {}, scale.text(low),
        el('i', {style: {background: `linear-gradient(to right, ${VIRIDIS})`}}), scale.text(high))
    : legend(zones.map(zone => ({name: aggregatorOf(zone), colour: zoneColour(zone)}))),
  legend([{name: 'Boundary meters', mark: 'diamond'}, {name: 'Section sensor', mark: 'box'},
    {name: 'Suspect bus', mark: 'ring'}, {name: 'Broken limit', mark: 'triangle'},
    offered.includes('price') && {name: 'Limit that sets prices', mark: 'bound'},
    buses.some(bus => bus.inspected) && {name: 'In a zone to inspect', mark: 'halo'},
    scale === BUS_SCALES.price && {name: 'No load, so no price', colour: KINDS.grid.colour}]));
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
      marks(buses.filter(bus => bus.inspected), 0, {symbolSize: size * 2.2, z: 0, itemStyle: {color: '#fbe3a1'}}),
      marks(buses.filter(bus => bus.binding.length), 0, {symbol: 'rect', symbolSize: size * 2, z: 5,
        itemStyle: {color: 'transparent', borderColor: '#b0338f', borderWidth: 2.2},
        label: label(upright ? 'left' : 'bottom', bus => `${bus.id}`)}),
      marks(buses.filter(bus => bus.violations.length), 0, {symbol: 'triangle', symbolSize: size * 1.5,
        itemStyle: {color: COLOUR.red, borderColor: '#fff', borderWidth: 1}}),
      marks(buses.filter(bus => bus.suspect), 0, {symbolSize: size * 2.1,
        itemStyle: {color: 'transparent', borderColor: '#b3261e', borderWidth: 2.2},
        label: label(upright ? 'left' : 'bottom', bus => `${bus.id}`)}),
    ],
  };
}
