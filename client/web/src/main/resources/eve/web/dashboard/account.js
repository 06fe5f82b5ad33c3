// The Account view: an aggregator's prosumers, one of them in full, and the aggregators' books.

const accountView = {
  title: 'Account',
  latest: progress => progress.verified_through,
  async parts(reader, choice) {
    const {viewer} = reader;
    const [record, layout, books, zones] =
      await Promise.all([reader.record(), reader.layout(), reader.books(), reader.zones()]);
    const wanted = choice.prosumer;
    if (viewer.role === 'prosumer') {
      return wanted && wanted !== viewer.id ? [noStatement(wanted, `${viewer.id} may read only its own account.`)]
        : statementParts(reader, record, zones, viewer);
    }
    if (!books) {
      return [part('none', [], () => card({id: 'none', title: 'No account'},
          emptyState(`A ${viewer.role} has no account on the ledger.`)))];
    }
    const booksPart = part('books', [JSON.stringify(books)], () => booksTable(books));
    const names = reader.ownAggregators(layout);
    if (!names.length) return [wanted && noStatement(wanted, "An admin may not read a prosumer's account."), booksPart];
    const lists = await Promise.all(names.map(name => reader.prosumers(name, record)));
    const rows = lists.flatMap((list, k) => (list ?? []).map(each => ({...each, aggregator: names[k]})))
        .sort((a, b) => (a.asset === 'grid') - (b.asset === 'grid') || collator.compare(a.id, b.id));
    const chosen = wanted ? rows.find(({id}) => id === wanted) : rows[0];
    const leftOut = lists.includes(null);
    return [
      part('prosumers', [record, zones, chosen?.id, ...lists], () => prosumerTable(record, zones, rows, chosen, leftOut)),
      chosen ? await statementParts(reader, record, zones, chosen) : wanted && noStatement(wanted, leftOut ? LEFT_OUT
        : `No prosumer of this name is with ${listed(names)} in window ${record.window}.`),
      booksPart,
    ];
  },
};

function prosumerTable(record, zones, rows, chosen, leftOut) {
  const open = async id => {
    await choose({prosumer: id});
    const heading = document.getElementById('statement');
    heading?.focus({preventScroll: true});
    heading?.scrollIntoView({behavior: 'smooth'});
  };
  const people = rows.filter(row => row.asset !== 'grid').length;
  const status = row => `${statementHeadline(row)[1]}${row.revoked ? ', revoked' : ''}`;
  return tableCard({
    id: 'prosumers', file: `prosumers-window-${record.window}`,
    title: leftOut ? 'Prosumers' : count(people, 'prosumer') + (people < rows.length ? ' and the grid' : ''),
    note: 'Energy is positive into the grid. A negative cost is earned, without what was put in escrow. Pick a name for its bill.',
    rows, pageSize: 8, empty: leftOut ? LEFT_OUT : 'Nobody is enrolled here in this window.',
    search: row => `${row.id} ${row.aggregator} ${row.asset} ${kindName(row.asset)} bus${row.bus} ${status(row)}`,
    columns: [
      textColumn('Prosumer', row => row.id, id =>
        el('button.link', {id: `pick-${id}`, 'aria-pressed': id === chosen?.id, onclick: () => open(id)}, id)),
      minor(textColumn('Kind', row => kindName(row.asset), (name, row) =>
        [el('i.swatch', {style: {background: KINDS[row.asset]?.colour}}), name])),
      minor(textColumn('Aggregator', row => row.aggregator)),
      minor({...numberColumn('Bus', row => row.bus || null), show: null}),
      minor(numberColumn('Dispatched (kWh)', row => energyKwh(record, row.dispatch?.power_kw), 2)),
      numberColumn('Metered (kWh)', row => energyKwh(record, row.meter_kw), 2),
      numberColumn('Cost', row => units(paymentsOf(record, row, zones).total), 4),
      textColumn('Status', status, (_, row) => [badge(...statementHeadline(row)), row.revoked && [' ', badge('bad', 'Revoked')]]),
    ],
  });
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
      minor({...numberColumn('Prosumers', row => row.standing.prosumers), heading: 'Prosumers who stay'}),
      numberColumn('Own balance', row => units(row.balance_micros), 2),
      numberColumn("Prosumers' balances", row => units(row.prosumers_micros), 2),
      minor(numberColumn('Billed through window', row => row.standing.billed_through || null)),
      numberColumn('Strikes', row => row.standing.strikes),
    ],
  });
}
