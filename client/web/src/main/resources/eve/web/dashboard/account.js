// The Account view: a prosumer's own window, an aggregator's prosumers, and the aggregators' books.

const LEFT_OUT = "To stay small, a demo's record keeps the statements of its latest windows only.";

const accountView = {
  title: 'Account',
  latest: progress => progress.verified_through,
  async parts(reader, choice) {
    const {viewer} = reader;
    const [record, layout, books] = await Promise.all([reader.record(), reader.layout(), reader.books()]);
    if (viewer.role === 'prosumer') return statementParts(reader, record, viewer);
    if (!books) {
      return [part('none', [], () => card({id: 'none', title: 'No account'},
          emptyState(`A ${viewer.role} has no account on the ledger.`)))];
    }
    const booksPart = part('books', [JSON.stringify(books)], () => booksTable(books));
    const names = reader.ownAggregators(layout);
    if (!names.length) return [booksPart];
    const lists = await Promise.all(names.map(name => reader.prosumers(name, record)));
    const rows = lists.flatMap((list, k) => (list ?? []).map(each => ({...each, aggregator: names[k]})))
        .sort((a, b) => (a.asset === 'grid') - (b.asset === 'grid') || collator.compare(a.id, b.id));
    const chosen = rows.find(({id}) => id === choice.prosumer) ?? rows[0];
    return [
      part('prosumers', [record, chosen?.id, ...lists],
          () => prosumerTable(record, rows, chosen, lists.includes(null))),
      ...(chosen ? await statementParts(reader, record, chosen) : []),
      booksPart,
    ];
  },
};

const totalMicros = ({bill}) => bill && bill.dispatch_micros + bill.billed_micros;

function energyKwh(record, powerKw) {
  return powerKw?.some(Number.isFinite) ? sum(powerKw) * record.interval_hours : null;
}

/** Gives the [tone, text] that says most about a statement. */
function standingOf(statement) {
  const {bill, dispatch, problems, unreadable} = statement;
  if (unreadable) return ['bad', 'Unreadable'];
  if (problems?.length) return ['bad', 'Wrong bill'];
  if (dispatch?.refusal) return ['bad', 'Bid refused'];
  if (!bill) return ['plain', dispatch ? 'Dispatched' : statement.bid ? 'Bid placed'
    : statement.asset === 'passive' ? 'No bill' : 'No bid'];
  if (bill.penalty_micros.some(Boolean)) return ['warn', 'Penalty'];
  if (bill.basis.every(basis => basis === 'no_member')) return ['plain', 'No member'];
  const doubt = bill.basis.find(basis => !['metered', 'no_member'].includes(basis));
  if (doubt) return ['warn', capital(doubt)];
  return statement.unchecked?.length ? ['warn', 'Not checked'] : ['good', 'Billed'];
}

function prosumerTable(record, rows, chosen, leftOut) {
  const open = async id => {
    await choose({prosumer: id});
    document.getElementById('statement')?.scrollIntoView({behavior: 'smooth'});
  };
  const people = rows.filter(row => row.asset !== 'grid').length;
  return tableCard({
    id: 'prosumers', file: `prosumers-window-${record.window}`,
    title: leftOut ? 'Prosumers' : count(people, 'prosumer') + (people < rows.length ? ' and the grid' : ''),
    note: 'Energy is positive into the grid, and a negative cost is earned. Pick a name for its bill.',
    rows, pageSize: 8, empty: leftOut ? LEFT_OUT : 'Nobody is enrolled here yet.',
    search: row => `${row.id} ${row.aggregator} ${row.asset} ${kindName(row.asset)} bus${row.bus} ${standingOf(row)[1]}`,
    columns: [
      textColumn('Prosumer', row => row.id, id =>
        el('button.link', {'aria-pressed': id === chosen.id, onclick: () => open(id)}, id)),
      textColumn('Kind', row => kindName(row.asset), (name, row) =>
        [el('i.swatch', {style: {background: KINDS[row.asset]?.colour}}), name]),
      minor(textColumn('Aggregator', row => row.aggregator)),
      minor({...numberColumn('Bus', row => row.bus || null), show: null}),
      minor(numberColumn('Dispatched (kWh)', row => energyKwh(record, row.dispatch?.power_kw), 2)),
      minor(numberColumn('Metered (kWh)', row => energyKwh(record, row.meter_kw), 2)),
      numberColumn('Cost', row => units(totalMicros(row) ?? row.dispatch?.amount_micros), 4),
      textColumn('Status', row => standingOf(row)[1], (_, row) => badge(...standingOf(row))),
    ],
  });
}

async function statementParts(reader, record, {id, aggregator}) {
  const statement = await reader.statement(id, aggregator, record);
  if (!statement) {
    return [part('statement', [id], () => card({id: 'statement', title: id}, emptyState(LEFT_OUT)))];
  }
  const basis = [record, JSON.stringify(statement)];
  return [
    part('statement', basis, () => el('.heading.span12', {id: 'statement'},
        el('h2', {}, id), badge(...standingOf(statement)),
        el('p.note', {}, `${kindName(statement.asset)}${statement.bus ? ` on bus ${statement.bus}` : ''}, with ${aggregator}`))),
    part('figures', basis, () => statementTiles(record, statement)),
    part('dispatch', basis, () => dispatchCard(record, statement)),
    part('bid', basis, () => bidCard(statement)),
    part('bill', basis, () => billTable(record, statement)),
  ];
}

function statementTiles(record, statement) {
  const {bid, bill, dispatch, balance_micros: balance} = statement;
  const total = totalMicros(statement);
  const metered = energyKwh(record, statement.meter_kw);
  const size = kwh => (kwh === null ? MISSING : amount(Math.abs(kwh)));
  const paid = dispatch?.amount_micros ?? bill?.dispatch_micros;
  return tiles(
      tile('total', total < 0 ? 'Earned in this window' : 'Cost of this window', money(Math.abs(total), 4), '',
          bill ? 'Dispatch and bill together' : 'Not billed yet'),
      tile('energy', metered > 0 ? 'Energy given' : 'Energy taken', size(metered), 'kWh',
          dispatch ? `${size(energyKwh(record, dispatch.power_kw))} kWh dispatched` : 'No dispatch'),
      tile('paid', paid < 0 ? 'Earned at dispatch' : 'Paid at dispatch', money(Math.abs(paid), 4), '',
          'Schedule × price'),
      statement.asset !== 'passive' && tile('budget', 'Budget', bid?.budget === undefined ? 'Balance' : number(bid.budget, 4), '',
          dispatch?.held_by_budget ? badge('warn', 'More would have bought more')
            : bid?.budget === undefined ? 'The bid sets no lower limit' : 'Set by the bid'),
      balance !== undefined && tile('balance', 'Balance now', money(balance, 4), '',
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
    file: `dispatch-window-${record.window}`, rows: range(record.intervals),
    columns: [intervalColumn(record), ...key.map(({name, kw}) => numberColumn(`${name} (kW)`, t => kw[t]))],
    options: () => ({
      xAxis: categoryAxis(TIME_AXIS, intervalLabels(record)),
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

function bidCard(statement) {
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
  return card({...head, note: 'A list has one value for each interval.', tools: csvButton('bid', columns, () => rows)},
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
  const TOTAL = -1;
  const of = field => t => (t === TOTAL ? sum(bill[field]) : bill[field][t]);
  const names = bill.vat_micros
    ? {deviation: 'Energy', tariff: 'Fee', exchange_fee: 'Exchange fee', dues: 'Dues', vat: 'VAT',
      ...(bill.penalty_micros.some(Boolean) && {penalty: 'Penalty'})}
    : {deviation: 'Deviation', tariff: 'Tariff', penalty: 'Penalty'};
  const charges = Object.entries(names).map(([field, name]) => [name, of(field + '_micros')]);
  return tableCard({
    ...head, file: `bill-window-${record.window}`, rows: lines, total: TOTAL,
    note: 'What is due on top of the dispatch. A negative amount is a credit.',
    columns: [
      {...intervalColumn(record), show: (_, t) => (t === TOTAL ? 'Total' : intervalLabel(record, t))},
      minor(textColumn('Basis', t => bill.basis[t] && words(bill.basis[t]))),
      minor({...numberColumn(bill.vat_micros ? 'Local price' : 'Price per kWh', t => bill.price_per_kwh[t]), show: (value, t) => t !== TOTAL && price(value)}),
      minor(numberColumn('Scheduled (kWh)', of('scheduled_kwh'), 3)),
      minor(numberColumn('Billed (kWh)', of('energy_kwh'), 3)),
      ...(bill.local_kwh ? [minor(numberColumn('Shared (kWh)', of('local_kwh'), 3))] : []),
      ...charges.map(([name, micros]) => numberColumn(name, t => units(micros(t)), 4)),
      numberColumn('Amount', t => units(sum(charges.map(([, micros]) => micros(t)))), 4),
    ],
  }, el('.remarks', {},
      problems?.length === 0 && !unchecked?.length && badge('good', "The prosumer's own recomputation agrees"),
      problems?.map(problem => badge('bad', capital(problem))),
      unchecked?.map(gap => badge('warn', `Not checked: ${gap}`)),
      bill.revision > 0 && badge('plain', `Revision ${bill.revision}`),
      bill.held_micros > 0 && badge('warn', `A credit of ${money(bill.held_micros, 4)} was put in escrow`),
      bill.remark && badge('warn', capital(bill.remark))));
}

function booksTable(books) {
  const levies = books.grid_owner_micros || books.tax_micros
    ? `, the grid's owner ${money(books.grid_owner_micros)}, the tax account ${money(books.tax_micros)}` : '';
  return tableCard({
    id: 'books', title: "The aggregators' books", rows: books.aggregators,
    note: `The latest balances. Of ${money(books.issued_micros)} brought in, the community holds ${
      money(books.community_micros)}${levies} and escrow ${money(books.escrow_micros)}.`,
    columns: [
      textColumn('Aggregator', row => row.standing.aggregator),
      minor(numberColumn('Prosumers', row => row.standing.prosumers)),
      numberColumn('Own balance', row => units(row.balance_micros), 2),
      numberColumn("Prosumers' balances", row => units(row.prosumers_micros), 2),
      minor(numberColumn('Billed through window', row => row.standing.billed_through || null)),
      numberColumn('Strikes', row => row.standing.strikes),
    ],
  });
}
