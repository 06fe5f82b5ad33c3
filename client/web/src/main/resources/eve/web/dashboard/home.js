// A member's home view. It is for people who know nothing of markets or ledgers, so it uses none of
// their words.

const homeView = {
  title: 'Home',
  heading: ({viewer}) => (viewer.role === 'all' ? "A member's page" : viewer.id),
  suits: ({status, viewer}) => status.community && viewer.aggregator !== 'agg0' && ['prosumer', 'all'].includes(viewer.role),
  async parts(reader, choice) {
    const {viewer, status} = reader;
    const home = viewer.role !== 'all' && await reader.survey('home', choice.month, viewer.id);
    if (home) return homeParts(home, {live: !status.driver, onMonth: !status.recorded && (month => choose({month}))});
    const lack = viewer.role === 'all' ? 'Pick a member under "Seen as" to see its page.'
      : "To stay small, a demo's record keeps the pages of its first hundred members only.";
    return [part('none', [lack], () => emptyState(lack))];
  },
};

/** Without `onMonth` there is no other month to go to, and without `onInvoice` no PDF to fetch. */
function homeParts(home, {live, onMonth, onInvoice}) {
  const basis = [JSON.stringify({...home, now_millis: 0})];
  const billed = home.days.length > 0;
  return [
    part('month', basis, () => monthHeading(home, homeDoubts(home), onMonth)),
    part('figures', basis, () => homeTiles(home)),
    billed && [
      part('taken', basis, () => energyCard(home, 'taken', 'Where your energy came from', 'You took nothing from the grid.')),
      part('given', basis, () => energyCard(home, 'given', 'Where your energy went', 'You gave nothing to the grid.')),
    ],
    !(home.member_until_millis <= home.now_millis)
        && [part('prices', [home], () => homePriceCard(home, live)), part('plan', [home], () => planCard(home))],
    billed && part('days', basis, () => homeDaysCard(home)),
    home.money && part('items', basis, () => itemsCard(home)),
    part('invoices', basis, () => invoicesCard(home, onInvoice)),
  ];
}

/** Tells whether more of a month is still to be counted. */
const isOpen = month => month.counted_until_millis < Math.min(month.until_millis, month.member_until_millis ?? Infinity);

/** Names a month, and says how far it is counted and what its figures lack. */
function monthHeading(month, doubts, onMonth) {
  const {days, counted_until_millis: counted} = month;
  const open = isOpen(month);
  const wait = "The rest follows once all members' meters have been read, usually within two days.";
  const reach = !days.length ? `Nothing is counted for this month${open ? " yet. That needs all members' meter readings." : '.'}`
    : open ? `Counted up to ${moment(counted)}. ${wait}`
      : `Counted from ${dateName(days[0].date)} to ${dateName(days.at(-1).date)}.`;
  return el('section.card.span12.month', {id: 'period'},
      el('', {}, el('h2', {}, monthName(month.month)), el('p.note', {}, reach),
          doubts.some(Boolean) && el('p.remarks', {}, doubts.filter(Boolean).map(doubt => badge('unknown', doubt)))),
      onMonth && monthPicker(month, onMonth));
}

const homeDoubts = home => [
  home.missing > 0 && `${count(home.missing, 'reading of your meter is', 'readings of your meter are')} missing, so these figures will change`,
  home.provisional > 0 && 'Some readings are not confirmed yet, so these figures may change',
  home.unbilled > 0 && 'Some hours have not been worked out yet, and are not counted',
  home.unreadable > 0 && 'Some hours cannot be opened here, so their energy and saving are not counted',
  home.revised_since_invoice && 'Corrected since its invoice. The difference goes on a later invoice',
  home.archived > 0 && 'Some days are too old to be shown here, and are not counted',
  home.member_until_millis < home.until_millis
    && `Your membership ${home.member_until_millis > home.now_millis ? 'ends' : 'ended'} on ${day(home.member_until_millis - 1)}`,
];

const SOURCES = {
  neighbours: {taken: 'From your neighbours', given: 'To your neighbours', colour: COLOUR.green},
  supplier: {taken: 'From the supplier', given: 'To the supplier', colour: KINDS.grid.colour},
  planned: {taken: 'Bought ahead for your devices', given: 'Sold ahead by your devices', colour: COLOUR.blue},
};
const kwhOf = (home, way, from) => sum(home.days.map(each => (from ? each[way][from] : sum(Object.values(each[way])))));

/** Nothing was counted, but not everything was read. */
const isUnread = (home, way) => kwhOf(home, way) === 0 && home.missing + home.unbilled + home.unreadable + home.archived > 0;

function homeTiles(home) {
  const {money: total, days} = home;
  const soFar = isOpen(home) || home.missing || home.unbilled || home.archived ? ' so far' : '';
  const size = value => (total ? number(Math.abs(value), place.decimals) : null);
  const energy = way => (days.length && !isUnread(home, way) ? amount(kwhOf(home, way)) : null);
  const share = (way, side) => {
    const text = percent(kwhOf(home, way, 'neighbours'), kwhOf(home, way));
    return text && `${kwhOf(home, way, 'planned') > 0 ? 'At least ' : ''}${text} ${side} your neighbours`;
  };
  return tiles(
      tile('cost', (total?.cost < 0 ? 'You earned' : 'Your cost') + soFar, size(total?.cost), place.currency,
          total && 'With all fees and tax'),
      tile('saving', (total?.saved < 0 ? 'Your extra cost' : 'You saved') + soFar, size(total?.saved), place.currency,
          total && `On your own you would have ${total.alone < 0 ? 'earned' : 'paid'} ${cash(Math.abs(total.alone))}${
            total.saved < 0 && total.items.dues > 0 ? `, with no membership fee of ${cash(total.items.dues)}` : ''}`),
      tile('taken', 'You took', energy('taken'), 'kWh', share('taken', 'from')),
      tile('given', 'You gave', energy('given'), 'kWh', share('given', 'to')));
}

function energyCard(home, way, title, nothing) {
  const all = kwhOf(home, way);
  const shares = Object.entries(SOURCES).map(([from, look]) => ({name: look[way], colour: look.colour, kwh: kwhOf(home, way, from), from}))
      .filter(({kwh, from}) => kwh > 0 || from !== 'planned');
  const note = all > 0 && (kwhOf(home, way, 'planned') > 0 ? 'What is traded ahead comes from neighbours and the supplier together.'
    : way === 'given' && 'What you make and use at once passes no meter, and is not shown.');
  return card({id: `energy-${way}`, span: 6, title, note}, all === 0 ? el('p.note', {}, isUnread(home, way) ? 'None in the readings that there are. Some are missing.' : nothing) : [
    el('.shares', {'aria-hidden': 'true'}, shares.map(({colour, kwh}) => el('i', {style: {background: colour, flexGrow: kwh / all}}))),
    sums(shares.map(({name, colour, kwh}) =>
      [[el('i.swatch', {style: {background: colour}}), name], `${amount(kwh)} kWh (${percent(kwh, all)})`])),
  ]);
}

/** Rows of [name, amount], with the amounts flush right. */
const sums = rows => el('.sums', {}, facts(rows));

function homeDaysCard(home) {
  const {days} = home;
  const series = [['taken', 1], ['given', -1]].flatMap(([way, sign]) => Object.entries(SOURCES)
      .filter(([from]) => kwhOf(home, way, from) > 0)
      .map(([from, look]) => ({name: look[way], sign, kwh: each => each[way][from],
        colour: sign > 0 ? look.colour : {neighbours: '#7fd4b8', supplier: COLOUR.orange, planned: COLOUR.sky}[from]})));
  return chartCard({
    id: 'days', span: 7, title: 'Day by day', note: 'Above the line is what you took, and below it what you gave.',
    key: series, rows: days, file: `energy-${home.month}`, member: home.member,
    columns: [textColumn('Date', each => each.date), ...series.map(({name, kwh}) => numberColumn(`${name} (kWh)`, kwh))],
    options: () => ({
      xAxis: dayAxis(days), yAxis: valueAxis('kWh'),
      tooltip: axisTooltip(kwh => `${amount(Math.abs(kwh))} kWh`, hit => dateName(days[hit.dataIndex].date)),
      series: series.map(({name, colour, sign, kwh}) => bars(name, colour, days.map(each => sign * kwh(each)), {stack: 'energy'})),
    }),
  });
}

const ITEMS = {
  local_purchase: 'Energy from your neighbours', supplier_purchase: 'Energy from the supplier',
  local_sale: 'Energy to your neighbours', supplier_sale: 'Energy to the supplier',
  dispatch: 'Energy traded ahead for your devices', fees: 'Grid fees', dues: 'Membership fee',
  penalty: 'Charge for not following the plan', vat: 'VAT', gain: "Your share of the community's gain", rounding: 'Rounding',
};

function itemsCard({money: {items, cost}}) {
  return card({id: 'items', span: 5, title: 'How it adds up', note: 'An amount with a minus is paid to you.'},
      sums([...Object.entries(ITEMS).filter(([item]) => items[item]).map(([item, name]) => [name, cash(items[item])]),
        [el('strong', {}, 'In all'), el('strong', {}, cash(cost))]]));
}

function invoicesCard({invoices, member}, onInvoice) {
  const head = {id: 'invoices', title: 'Your invoices'};
  if (!invoices.length) return card(head, el('p.note', {}, 'You have no invoice yet. One is made after each month.'));
  return card({...head, note: 'An invoice also makes good any change to an earlier month. This page does not know what you have paid.'},
      invoices.map(invoice => el('.invoice', {},
          el('', {}, el('strong', {}, monthName(invoice.month)),
              el('p.note', {}, `Number ${invoice.number}, of ${dateName(invoice.issued)}`)),
          el('strong', {}, `${invoice.due < 0 ? 'Credit of ' : ''}${cash(Math.abs(invoice.due))}`),
          onInvoice && el('button', {id: `invoice-${invoice.number}`, 'aria-label': `PDF of ${monthName(invoice.month)}`,
            onclick: () => onInvoice(member, invoice)}, 'PDF'))));
}
