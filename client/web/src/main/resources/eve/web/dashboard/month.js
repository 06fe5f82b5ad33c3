// The Month view: how much of its energy a community covered itself, what that saved, and its peak.

const monthView = {
  title: 'Month',
  heading: () => place.name,
  suits: reader => reader.isStaff && reader.status.community,
  async parts(reader, choice) {
    const month = await reader.survey('month', choice.month, reader.organisation());
    if (!month) return [part('none', [], () => emptyState("This demo's record does not keep the month."))];
    const basis = [JSON.stringify({...month, now_millis: 0})];
    return [
      part('month', basis, () => monthHeading(month, monthDoubts(month), !reader.status.recorded && (to => choose({month: to})))),
      part('figures', basis, () => monthTiles(month)),
      month.days.length > 0 && [part('days', basis, () => sharingCard(month)), part('peaks', basis, () => peakCard(month))],
    ];
  },
};

const monthDoubts = month => [
  month.unknown_windows > 0 && `${count(month.unknown_windows, 'window is', 'windows are')} left out: archived, or without a zone's totals`,
  month.unread_intervals > 0 && `${count(month.unread_intervals, 'reading is', 'readings are')} missing or provisional`,
];

function savingsTile({bills, zones}) {
  if (!bills) return tile('saved', 'Saved', null, '', "Only a zone's aggregator can open its members' bills");
  if (!bills.windows) return tile('saved', 'Saved', null, '', 'Nothing is billed yet');
  const gaps = [bills.windows_left_out > 0 && count(bills.windows_left_out, 'window'), bills.unreadable > 0 && count(bills.unreadable, 'bill')];
  return tile('saved', `${bills.saved < 0 ? 'Paid more' : 'Saved'} by ${zones > 1 ? `the members of ${bills.aggregator}` : 'all members'}`,
      number(Math.abs(bills.saved), place.decimals), place.currency,
      [`${cash(bills.cost)} net, against ${cash(bills.alone)} alone`,
        gaps.some(Boolean) && [' ', badge('unknown', `Without ${listed(gaps.filter(Boolean))}`)]]);
}

function monthTiles(month) {
  const {days} = month;
  const [taken, given, shared] = ['taken_kwh', 'given_kwh', 'shared_kwh'].map(field => sum(days.map(each => each[field])));
  const unread = taken + given === 0 && monthDoubts(month).some(Boolean);
  const peak = unread ? undefined : [...days].sort((a, b) => b.peak_kw - a.peak_kw)[0];
  const none = 'No reading is counted yet';
  return tiles(
      tile('self-sufficiency', 'Self-sufficiency', percent(shared, taken), '',
          peak ? `${amount(shared)} of the ${amount(taken)} kWh that members took came from other members` : none),
      savingsTile(month),
      tile('peak', 'Peak from the supplier', peak && amount(peak.peak_kw), 'kW',
          !peak ? none : peak.peak_kw > 0 ? `On ${moment(peak.peak_millis)}, as one interval's mean` : 'Nothing was drawn, by the readings'),
      tile('kept', 'Surplus used locally', percent(shared, given), '',
          peak ? `Of the ${amount(given)} kWh that members gave` : none));
}

function sharingCard({month, days}) {
  const key = [
    {name: 'From other members', colour: COLOUR.green, kwh: each => each.shared_kwh},
    {name: 'From the supplier', colour: KINDS.grid.colour, kwh: each => each.taken_kwh - each.shared_kwh},
    {name: 'To the supplier', colour: COLOUR.orange, kwh: each => each.shared_kwh - each.given_kwh},
  ];
  return chartCard({
    id: 'sharing', span: 7, title: 'Energy, day by day', key, rows: days, file: `energy-${month}`, height: 260,
    note: "By the members' meters. What a home uses from its own roof passes no meter, and is not counted.",
    columns: [textColumn('Date', each => each.date), ...key.map(({name, kwh}) => numberColumn(`${name} (kWh)`, kwh))],
    options: () => ({
      xAxis: dayAxis(days), yAxis: valueAxis('Energy (kWh)'),
      tooltip: axisTooltip(kwh => `${amount(Math.abs(kwh))} kWh`, hit => dateName(days[hit.dataIndex].date)),
      series: key.map(({name, colour, kwh}) => bars(name, colour, days.map(kwh), {stack: 'energy'})),
    }),
  });
}

function peakCard({month, days}) {
  return chartCard({
    id: 'peaks', span: 5, title: 'Peak, day by day', rows: days, file: `peaks-${month}`,
    note: 'The most that all members together drew from the supplier.',
    columns: [textColumn('Date', each => each.date), numberColumn('Peak (kW)', each => each.peak_kw),
      textColumn('At (UTC)', each => iso(each.peak_millis))],
    options: () => ({
      xAxis: dayAxis(days), yAxis: valueAxis('Power (kW)'),
      tooltip: axisTooltip(kw => `${amount(kw)} kW`, hit => moment(days[hit.dataIndex].peak_millis)),
      series: [bars('Peak', COLOUR.blue, days.map(each => each.peak_kw))],
    }),
  });
}
