// One prosumer's window: its bid, its dispatch against its meter, and its bill.

const LEFT_OUT = "To stay small, a demo's record keeps the statements of its latest windows only.";

/**
 * Gives what a prosumer paid at dispatch, and in all, or null where that is not known. A credit in
 * escrow has not been paid. The grid is paid through the utility's account, and not by a dispatch.
 */
function paymentsOf(record, statement, zones) {
  const {asset, bill, dispatch} = statement;
  if (asset !== 'grid') {
    return {dispatch: dispatch?.amount_micros ?? bill?.dispatch_micros ?? null,
      total: bill ? bill.dispatch_micros + bill.billed_micros + bill.held_micros : null};
  }
  const account = zones?.accounts[0];
  return {dispatch: account && dispatch ? account.cleared_micros : null,
    total: record.settlement ? -record.settlement.supplier_micros
      : account && record.verdict ? account.cleared_micros + account.settled_micros : null};
}

function energyKwh(record, powerKw) {
  return powerKw?.some(Number.isFinite) ? sum(powerKw) * record.interval_hours : null;
}

const leavingMark = ({revoked, last_window: last}) => last !== undefined
    && badge(revoked ? 'bad' : 'plain', `${revoked ? 'Revoked' : 'Leaves'} after window ${last}`);

const noStatement = (id, why) => part('statement', [id, why], () => card({id: 'statement', title: id}, emptyState(why)));

async function statementParts(reader, record, zones, {id, aggregator}) {
  const statement = await reader.statement(id, aggregator, record);
  if (!statement) return [noStatement(id, LEFT_OUT)];
  const basis = [record, zones, JSON.stringify(statement)];
  return [
    part('statement', basis, () => el('.heading.span12', {id: 'statement', tabIndex: -1},
        el('h2', {}, id), badge(...statementHeadline(statement)), leavingMark(statement),
        el('p.note', {}, `${kindName(statement.asset)}${statement.bus ? ` on bus ${statement.bus}` : ''}, with ${aggregator}`))),
    part('figures', basis, () => statementTiles(record, statement, paymentsOf(record, statement, zones))),
    part('dispatch', basis, () => dispatchCard(record, statement)),
    part('bid', basis, () => bidCard(record, statement)),
    part('bill', basis, () => billTable(record, statement)),
  ];
}

function totalNote(record, {asset, bill}, total) {
  if (asset === 'grid') {
    return total !== null ? 'For the schedule, and for what really flowed'
      : record.verdict ? "Only aggregators and admins may read the utility's account" : 'Not settled yet';
  }
  return firstOf(
      [!bill, 'There is no bill'],
      [bill?.held_micros > 0, badge('warn', `Without a credit of ${money(bill?.held_micros, 4)} that was put in escrow`)],
      [bill?.basis.includes('pending'), badge('unknown', 'So far: readings are missing')],
      [true, 'Dispatch and bill together']);
}

function energyTile(record, {asset, dispatch, meter_kw: meterKw}) {
  const [metered, told] = [meterKw, dispatch?.power_kw].map(kw => energyKwh(record, kw));
  if (asset === 'grid') {
    return tile('energy', told < 0 ? 'Scheduled to take' : 'Scheduled to give', told === null ? null : amount(Math.abs(told)),
        'kWh', 'The grid has no meter of its own here');
  }
  const unread = record.intervals - (meterKw ?? []).filter(Number.isFinite).length;
  return tile('energy', metered === null ? 'Energy metered' : metered > 0 ? 'Energy given' : 'Energy taken',
      metered === null ? null : amount(Math.abs(metered)), 'kWh',
      [told === null ? 'No dispatch' : `Dispatched to ${told > 0 ? 'give' : 'take'} ${amount(Math.abs(told))} kWh`,
        metered !== null && unread > 0 && [' ', badge('unknown', `${count(unread, 'interval')} not read`)]]);
}

function statementTiles(record, statement, {dispatch: paid, total}) {
  const {asset, bid, dispatch, balance_micros: balance} = statement;
  const size = micros => (micros === null ? null : money(Math.abs(micros), 4));
  return tiles(
      tile('total', total < 0 ? 'Earned in this window' : 'Cost of this window', size(total), place.currency,
          totalNote(record, statement, total)),
      energyTile(record, statement),
      asset !== 'passive' && tile('paid', paid < 0 ? 'Earned at dispatch' : 'Paid at dispatch', size(paid), place.currency,
          dispatch ? 'Schedule × price' : 'No dispatch'),
      bid && asset !== 'grid' && tile('budget', 'Budget', bid.budget === undefined ? 'Balance' : number(bid.budget, 4), '',
          dispatch?.held_by_budget ? badge('warn', 'More would have bought more')
            : bid.budget === undefined ? 'The bid sets no lower limit' : 'Set by the bid'),
      balance !== undefined && asset !== 'grid' && tile('balance', 'Balance now', money(balance, 4), place.currency,
          balance >= 0 ? 'With its aggregator' : record.community ? 'To be paid by invoice' : badge('bad', 'In debt')));
}

const lackOf = (statement, name, otherwise) =>
  (statement.unreadable?.includes(name) ? `The ${name} cannot be opened.`
    : statement.pruned ? 'The ledger keeps only the bill of a window this old.' : otherwise);

function dispatchCard(record, statement) {
  const head = {id: 'dispatch', span: 7, title: 'Dispatch against meter'};
  const refusal = statement.dispatch?.refusal && `The bid was refused: ${statement.dispatch.refusal}.`;
  const key = [
    {name: 'Dispatched', colour: COLOUR.sky, kw: statement.dispatch?.power_kw ?? []},
    {name: 'Metered', colour: COLOUR.ink, kw: statement.meter_kw ?? []},
  ];
  if (key.every(({kw}) => !kw.length)) {
    return card(head, emptyState(refusal ?? lackOf(statement, 'dispatch', 'There is no dispatch and no reading.')));
  }
  return chartCard({
    ...head, key, note: refusal ?? statement.dispatch?.out_of_reach ?? 'Above zero it gives power, and below zero it takes.',
    file: `dispatch-window-${record.window}`, member: statement.id, rows: range(record.intervals),
    columns: [intervalColumn(record), ...key.map(({name, kw}) => numberColumn(`${name} (kW)`, t => kw[t]))],
    options: () => ({
      xAxis: categoryAxis(timeAxis(), intervalLabels(record)),
      yAxis: valueAxis('Power (kW)'),
      tooltip: axisTooltip(kw => `${number(kw, 3)} kW`),
      series: key.map(({name, colour, kw}) => bars(name, colour, kw, {barMaxWidth: 28, barGap: '8%'})),
    }),
  });
}

/** A bid's fields end in their units. The longer endings come first. */
const FIELD_UNITS = Object.entries({
  _c_per_kw: '°C per kW', _kwh_per_c: 'kWh per °C', _per_c2_h: 'per °C² and hour',
  _per_c_h: 'per °C and hour', _per_kw2_h: 'per kW² and hour', _per_kwh: 'per kWh', _per_h: 'per hour',
  _kwh: 'kWh', _kw: 'kW', _c: '°C',
});

function bidCard(record, statement) {
  const head = {id: 'bid', span: 5, title: 'Bid'};
  if (!statement.bid) return card(head, emptyState(lackOf(statement, 'bid', 'There is no bid for this window.')));
  const rows = Object.entries(statement.bid).map(([field, value]) => {
    const [ending, unit] = FIELD_UNITS.find(([end]) => field.endsWith(end)) ?? ['', ''];
    const values = [value].flat();
    return {field, unit, name: capital(words(field.slice(0, field.length - ending.length))).replace('Cop', 'COP'),
      values: new Set(values).size === 1 ? values.slice(0, 1) : values};
  }).filter(row => row.values.length);
  const brief = value => (typeof value === 'number' ? tick(Number(value.toPrecision(4))) : `${value}`);
  const columns = [textColumn('Field', row => row.field),
    ...range(most(rows.map(row => row.values.length))).map(t => textColumn(`Value ${t + 1}`, row => row.values[t]))];
  return card({...head, note: 'A list has one value for each interval.',
    tools: csvButton(`bid-window-${record.window}`, columns, () => rows, statement.id)},
      facts(rows.map(row => [row.name, [row.values.map(brief).join(', '), el('span.note', {}, ' ' + row.unit)]])));
}

function billTable(record, statement) {
  const {bill, problems, unchecked} = statement;
  const head = {id: 'bill', title: 'The bill, line by line'};
  if (!bill) {
    return card(head, emptyState(statement.asset === 'grid' ? "The grid is paid through the zones' accounts, and has no bill."
      : statement.unreadable?.includes('bill') ? 'The bill cannot be opened.'
        : statement.pruned ? 'There is no bill for this window, and it is too late for one.'
          : 'There is no bill for this window yet.'));
  }
  const lines = range(bill.basis.length);
  const apart = {Dispatch: bill.dispatch_micros, 'Put in escrow': bill.held_micros};
  const TOTAL = 'Total';
  const of = field => t => (t === TOTAL ? sum(bill[field]) : bill[field][t]);
  const names = bill.vat_micros
    ? {deviation: 'Energy', tariff: 'Fee', exchange_fee: 'Exchange fee', dues: 'Dues', vat: 'VAT',
      ...(bill.penalty_micros.some(Boolean) && {penalty: 'Penalty'})}
    : {deviation: 'Deviation', tariff: 'Tariff', penalty: 'Penalty'};
  const charges = Object.entries(names).map(([field, name]) => [name, of(field + '_micros')]);
  const amountOf = t => apart[t]
      ?? sum(charges.map(([, micros]) => micros(t))) + (t === TOTAL ? sum(Object.values(apart)) : 0);
  const figure = (title, value, decimals) =>
    ({...numberColumn(title, value), show: shown => Number.isFinite(shown) && number(shown, decimals)});
  const interval = intervalColumn(record);
  const orName = show => (...cell) => (lines.includes(cell.at(-1)) ? show(...cell) : cell.at(-1));
  return tableCard({
    ...head, file: `bill-window-${record.window}`, member: statement.id, rows: lines, total: TOTAL,
    extra: Object.keys(apart).filter(name => apart[name] !== 0),
    note: 'Each interval has what is due beyond the dispatch. A negative amount is a credit, and energy is positive into the grid.',
    columns: [
      {...interval, value: orName(interval.value), show: orName(interval.show)},
      textColumn('Basis', t => bill.basis[t] && words(bill.basis[t])),
      figure(bill.vat_micros ? 'Local price' : 'Price per kWh', t => bill.price_per_kwh[t], 4),
      figure('Scheduled (kWh)', of('scheduled_kwh'), 3),
      figure('Billed (kWh)', of('energy_kwh'), 3),
      ...(bill.local_kwh ? [figure('Shared (kWh)', of('local_kwh'), 3)] : []),
      ...charges.map(([name, micros]) => figure(name, t => units(micros(t)), 4)),
      figure('Amount', t => units(amountOf(t)), 4),
    ],
  }, el('.remarks', {},
      problems?.length === 0 && !unchecked?.length && badge('good', "The prosumer's own recomputation agrees"),
      problems?.map(problem => badge('bad', capital(problem))),
      unchecked?.map(gap => badge('unknown', `Not checked: ${gap}`)),
      !problems && badge('unknown', 'Not checked here: only the prosumer works its bill out again'),
      bill.revision > 0 && badge('plain', `Revision ${bill.revision}`),
      bill.held_micros > 0 && badge('warn', 'The credit in escrow reaches the balance only once it is released'),
      bill.remark && badge('warn', capital(bill.remark))));
}
