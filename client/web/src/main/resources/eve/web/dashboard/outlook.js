// The part of a member's home view that looks ahead: two days' prices, and its devices' plan.

const HOUR_MILLIS = 3.6e6;

/** Gives a line of steps through spans of time, broken where they leave a gap. */
function stepLine(name, colour, spans, value) {
  const points = spans.flatMap((span, k) => [
    ...(k > 0 && spans[k - 1].end_millis < span.start_millis ? [[spans[k - 1].end_millis, null]] : []),
    [span.start_millis, value(span)], [span.end_millis, value(span)],
  ]);
  return line(name, colour, points, {showSymbol: false});
}

/** Plots spans of time from one moment to another, each of `key` as a line. */
function stepOptions(spans, key, {from, until, now, unit, text}) {
  const step = HOUR_MILLIS * ([1, 2, 3, 6].find(hours => (until - from) / hours <= 6 * HOUR_MILLIS) ?? 12);
  const series = key.map(({name, colour, value}) => stepLine(name, colour, spans, value));
  series[0].markLine = {silent: true, symbol: 'none', lineStyle: {color: COLOUR.ink},
    label: {formatter: 'Now', color: COLOUR.ink, position: 'insideMiddleTop'},
    data: now ? [{xAxis: now}] : []};
  return {
    xAxis: categoryAxis(capital(zoneName()), undefined, {type: 'value', min: from, max: until, interval: step,
      splitLine: {show: false}, axisLabel: {...SPACED_LABELS, formatter: millis => clock(millis)}}),
    yAxis: valueAxis(unit, {axisLine: {show: false}, axisTick: {show: false}}),
    tooltip: tooltip('axis', ([{axisValue: at}]) => {
      const span = spans.find(each => each.start_millis <= at && at < each.end_millis);
      return [moment(at), span ? key.map(({name, value}) => [name, text(value(span))]) : []];
    }),
    series,
  };
}

function dayOfPrices(prices, from, until) {
  const within = prices.filter(rate => rate.end_millis > from && rate.start_millis < until);
  if (!within.length) return badge('unknown', 'Not known yet');
  const [low, high] = [least, most].map(pick => pick(within.map(rate => rate.buy)));
  const cheapest = within.find(rate => rate.buy === low);
  const end = within.at(-1).end_millis;
  return [number(low, 3) === number(high, 3) ? `You pay ${cash(low, 3)} for a kWh.`
    : `You pay ${number(low, 3)} to ${cash(high, 3)} for a kWh, cheapest at ${clock(Math.max(from, cheapest.start_millis))}.`,
  end < until && [' ', badge('unknown', `Not known from ${clock(end)} on`)]];
}

/** A demo's days are not today and tomorrow, so they go by their dates alone. */
function homePriceCard(home, live) {
  const {prices, midnights} = home;
  const head = {id: 'prices', span: home.plans ? 6 : 12, title: live ? 'Prices today and tomorrow' : 'Prices'};
  const days = facts(['Today', 'Tomorrow'].map((name, k) =>
    [`${live ? name + ', ' : ''}${shortDay(midnights[k])}`, dayOfPrices(prices, midnights[k], midnights[k + 1])]));
  if (!prices.length) return card(head, days);
  const key = [{name: 'You pay', colour: COLOUR.red, value: rate => rate.buy}, {name: 'You get', colour: COLOUR.green, value: rate => rate.sell}];
  const guess = prices.find(rate => rate.basis === 'advice');
  return chartCard({
    ...head, key, rows: prices, file: 'prices', member: home.member, height: 190,
    note: `With fees and tax. ${prices.every(rate => rate.basis === 'supplier')
      ? 'What you share with neighbours is never priced worse, and usually better.' : 'What is not planned for your devices may be priced differently.'}${
      guess ? ` From ${moment(guess.start_millis)} on they are a forecast.` : ''}${
      prices.some(rate => Math.min(rate.buy, rate.sell) < 0) ? ' Below zero it is the other way round: taking earns, or giving costs.' : ''}`,
    columns: [textColumn('From (UTC)', rate => iso(rate.start_millis)), textColumn('Until (UTC)', rate => iso(rate.end_millis)),
      ...key.map(({name, value}) => numberColumn(`${name} (${place.currency} per kWh)`, value))],
    options: () => stepOptions(prices, key, {from: midnights[0], until: midnights[2], now: live && home.now_millis,
      unit: `${place.currency} per kWh`, text: value => cash(value, 3)}),
  }, days);
}

/** Joins the steps in which a device goes on taking, or on giving, and says each such spell. */
function spellsOf(plan, powerKw) {
  const IDLE_KW = 0.01;
  const spells = [];
  for (const step of plan) {
    const kw = powerKw(step);
    const way = Math.abs(kw) < IDLE_KW ? '' : kw > 0 ? 'Gives' : 'Takes';
    const kwh = Math.abs(kw) * (step.end_millis - step.start_millis) / HOUR_MILLIS;
    const last = spells.at(-1);
    if (last?.way === way && last.until === step.start_millis) Object.assign(last, {until: step.end_millis, kwh: last.kwh + kwh});
    else spells.push({way, kwh, from: step.start_millis, until: step.end_millis});
  }
  return spells.filter(({way}) => way).map(({way, kwh, from, until}) => `${way} ${amount(kwh)} kWh from ${clock(from)} to ${clock(until)}.`);
}

function planCard(home) {
  const {plan} = home;
  const head = {id: 'plan', span: 6, title: "Your devices' plan"};
  if (!home.plans) return card({...head, span: 12}, el('p.note', {}, 'None of your devices is steered by the community, so there is no plan to follow.'));
  if (!plan.length) return card(head, emptyState('There is no plan for your devices just now. If you expect one, ask your community.'));
  const names = distinct(plan.flatMap(step => Object.keys(step.devices)));
  const devices = names.length ? names.map(name => ({name, kw: step => step.devices[name] ?? 0}))
    : [{name: kindName(home.asset), kw: step => step.kw}];
  const key = devices.map(({name, kw}, k) => ({name, colour: zoneColour(k + 1), value: step => -kw(step)}));
  const fixed = plan.filter(step => step.binding).at(-1);
  return chartCard({
    ...head, key, rows: plan, file: 'plan', member: home.member, height: 190,
    note: `Above the line a device takes energy, and below it gives. ${fixed
      ? `The plan is fixed until ${moment(fixed.end_millis)}, and may change after that.` : 'All of it may still change.'}`,
    columns: [textColumn('From (UTC)', step => iso(step.start_millis)), textColumn('Fixed', step => (step.binding ? 'yes' : 'no')),
      ...key.map(({name, value}) => numberColumn(`${name} takes (kW)`, value))],
    options: () => stepOptions(plan, key, {from: plan[0].start_millis, until: plan.at(-1).end_millis, unit: 'kW', text: kw => `${amount(kw)} kW`}),
  }, facts(devices.map(({name, kw}) => [name, spellsOf(plan, kw).join(' ') || 'Rests.'])));
}
