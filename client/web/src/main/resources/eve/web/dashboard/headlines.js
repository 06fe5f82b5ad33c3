// Every judgement on the page is made here, and the views only draw it. Each goes by one order:
// what is wrong, then what is not known, and only if nothing is left, that all is well.

/** Gives the first of [condition, result] that holds. */
const firstOf = (...cases) => cases.find(([holds]) => holds)[1];

/** The aggregators that got no dispatch in a window. */
const absentFrom = record =>
  [...record.suspended, ...(record.clearing?.left_out ?? []).map(out => out.aggregator)];

/** Those whose power the check of the limits has left out. With one price, only their accounts show a missed dispatch. */
const unscheduledIn = (record, zones) => distinct([...absentFrom(record), ...(record.grid?.unscheduled ?? []),
  ...(zones?.accounts.slice(1) ?? []).filter(({cleared, schedules}) =>
    !record.community && !schedules.length && cleared?.energy_kwh.some(Boolean)).map(account => account.aggregator)]);

const zonesOf = layout => range(layout.aggregators.length - 1).map(k => k + 1);
const failedStep = (record, kind) => record.failed_steps?.some(step => step.kind === kind);

/** A zone's totals are audited each time that it posts them, and only the latest count. */
const auditsIn = record => record.audits.filter((audit, k) => !audit.of_totals
    || !record.audits.slice(k + 1).some(later => later.of_totals && later.aggregator === audit.aggregator));

/** Lists everybody who is accused in a window, in pricing, by the meters or by an audit, as {name, reason}. */
function accusationsIn(record) {
  const all = [
    ...(record.verdict?.accused ?? []).map(({zone, reason}) => ({name: aggregatorOf(zone), reason})),
    ...(record.clearing?.left_out ?? []).filter(out => out.proven).map(out => ({name: out.aggregator, reason: out.reason})),
    ...auditsIn(record).filter(audit => audit.outcome === 'failed')
        .map(audit => ({name: audit.aggregator, reason: 'failed_audit'})),
    ...record.fines.map(fine => ({name: fine.aggregator, reason: fine.reason})),
  ];
  return all.filter((one, k) => k === all.findIndex(other => other.name === one.name && other.reason === one.reason));
}

/** Tells whether the verdict has nothing to say on a zone's energy. */
function isUnseen(record, layout, zone) {
  const {verdict} = record;
  return !verdict || verdict.status === 'not_checked' || verdict.unverified_zones.includes(zone)
      || verdict.unchecked_zones.includes(zone) || (balanceOnly(layout) && verdict.status === 'degraded');
}

/** Gives a zone's missing energy, or null. The ledger writes 0 where it could not tell. */
const unaccountedKwh = (record, layout, zone, zones) =>
  (!zones || balanceOnly(layout) || isUnseen(record, layout, zone) ? null : zones.accounts[zone].unaccounted_kwh);

/** An audit that is drawn by lot is routine. Any other is a doubt until it has passed. */
const openAudits = record => auditsIn(record).filter(audit =>
  !['passed', 'failed'].includes(audit.outcome) && (!audit.drawn || audit.outcome === 'lapsed'));

/** The ledger gives findings, not scores. They are ranked here, the gravest first. */
const SUSPICION = {
  accused: {name: 'Accused', sign: '×', colour: '#7d1414', ink: '#fff', tone: 'bad'},
  suspended: {name: 'Suspended', sign: 'S', colour: '#5b6980', ink: '#fff', tone: 'bad'},
  disputed: {name: 'In dispute', sign: 'D', colour: '#c9570a', ink: '#fff', tone: 'bad'},
  missing: {name: 'Unaccounted energy', sign: 'E', colour: '#f0a830', ink: COLOUR.ink, tone: 'warn'},
  check: {name: 'To check', sign: '!', colour: '#fbe3a1', ink: COLOUR.ink, tone: 'warn'},
  unknown: {name: NOT_KNOWN, sign: '?', colour: '#d9d4e7', ink: COLOUR.ink, tone: 'unknown'},
  clear: {name: 'Nothing found', sign: '', colour: '#dcebf5', ink: COLOUR.ink, tone: 'good'},
};

/** Gives a zone's gravest finding in a window, with all the reasons. Even "nothing found" has one. */
function zoneHeadline(record, layout, zone, zones) {
  const {verdict} = record;
  const name = aggregatorOf(zone);
  const inList = field => verdict?.[field].includes(zone);
  const findings = [
    ...accusationsIn(record).filter(one => one.name === name).map(one => ['accused', true, chargeOf(one.reason)]),
    ['suspended', record.suspended.includes(name), 'suspended'],
    ['disputed', verdict?.between.some(tie => [tie.upstream_zone, tie.downstream_zone].includes(zone)), 'a disputed boundary'],
    ['missing', inList('unaccounted_zones'), 'unaccounted energy'],
    ['missing', record.inspect_zones.includes(zone), 'unaccounted energy above its history'],
    ['missing', record.balance?.finding === 'unaccounted' && !verdict?.unaccounted_zones.length,
      "the transformer's meter disagrees with the members' readings"],
    ['check', inList('inspect_zones'), 'to be inspected'],
    ['check', layout.sensors.some(s => s.holder === zone && verdict?.outvoted_sensors.includes(s.id)), 'an outvoted meter'],
    ['check', inList('audit_zones'), 'a high loss'],
    ['check', inList('repair_zones'), 'readings are missing or were set aside'],
    ['unknown', isUnseen(record, layout, zone), !verdict ? 'not verified yet'
      : inList('unverified_zones') ? 'nothing confirms its readings' : 'no theft would have shown'],
    ['unknown', openAudits(record).some(audit => audit.aggregator === name), 'its audit has not passed yet'],
  ].filter(([, found]) => found);
  return findings.length ? {...SUSPICION[findings[0][0]], reasons: findings.map(finding => finding[2]).join('; ')}
    : {...SUSPICION.clear, reasons: whyClear(record, zone, unaccountedKwh(record, layout, zone, zones))};
}

function whyClear(record, zone, gapKwh) {
  const sight = record.verdict.sights.find(each => each.zone === zone);
  return [
    gapKwh === null ? 'its readings fit' : `its gap of ${amount(gapKwh)} kWh cannot be told from the meters' error`,
    sight?.balanced_with.length > 0 && `it is balanced as one with ${zoneNames(sight.balanced_with)}`,
    sight?.smallest_theft_kw && `a theft below ${amount(sight.smallest_theft_kw)} kW may not show`,
  ].filter(Boolean).join('; ');
}

/** Judges a whole window: its pricing, its meters and its audits. */
function windowHeadline(record, layout) {
  const {verdict} = record;
  const accused = accusationsIn(record);
  if (accused.length) {
    return {tone: 'bad', figure: 'Accused', brief: `It names ${listed(distinct(accused.map(one => one.name)), 2)}`,
      sentence: listed(accused.map(one => `${one.name} is accused of ${chargeOf(one.reason)}`)) + '.'};
  }
  if (!verdict) {
    return {tone: 'unknown', figure: null, brief: 'Not verified yet',
      sentence: `Window ${record.window} has no verdict yet. Its meters are checked after delivery.`};
  }
  const sentence = verdictSentence(verdict, balanceOnly(layout));
  const withTone = (...tones) => zonesOf(layout).filter(zone => tones.includes(zoneHeadline(record, layout, zone).tone));
  const [troubled, unknown] = [withTone('warn', 'bad'), withTone('unknown')];
  const figure = capital(words(verdict.status));
  return firstOf(
      [verdict.status === 'disputed', {tone: 'bad', figure, brief: 'The meters disagree', sentence}],
      [verdict.status === 'unaccounted', {tone: 'warn', figure, brief: 'The energy does not add up', sentence}],
      [troubled.length, {tone: 'warn', figure: 'To check', brief: `Look at ${zoneNames(troubled)}`,
        sentence: `Nobody is accused, but ${zoneNames(troubled)} should be looked at: ${distinct(troubled.map(zone =>
          zoneHeadline(record, layout, zone).reasons)).join('; ')}.`}],
      [verdict.status === 'not_checked', {tone: 'unknown', figure, brief: 'No meter to check against', sentence}],
      [unknown.length, {tone: 'unknown', figure: 'Incomplete', brief: `Not known for ${zoneNames(unknown)}`,
        sentence: `The check of ${zoneNames(unknown)} is incomplete. Nothing was found in what could be checked.`}],
      [verdict.status !== 'clean', {tone: 'unknown', figure: 'Incomplete', brief: 'Not all could be checked', sentence}],
      [true, {tone: 'good', figure, brief: 'Nobody is accused', sentence}]);
}

/** Says where somebody should go out to. `whole` has the zones in which no bus is singled out. */
function inspectionHeadline(record, layout) {
  const {verdict} = record;
  if (!verdict) return {tone: 'unknown', figure: null, brief: 'Not verified yet', whole: [], unseen: []};
  const buses = verdict.suspect_buses;
  const narrowed = layout.buses.filter(bus => buses.includes(bus.id)).map(bus => bus.zone);
  const doubtful = [...verdict.outvoted_sensors, ...verdict.reversed_sensors];
  const whole = zonesOf(layout).filter(zone => !narrowed.includes(zone) && [
    ...verdict.unaccounted_zones, ...verdict.inspect_zones, ...record.inspect_zones, ...verdict.repair_zones,
    ...verdict.audit_zones, ...verdict.accused.map(one => one.zone),
    ...verdict.between.flatMap(tie => [tie.upstream_zone, tie.downstream_zone]),
    ...layout.sensors.filter(sensor => doubtful.includes(sensor.id)).map(sensor => sensor.holder),
  ].includes(zone));
  const unseen = zonesOf(layout).filter(zone => isUnseen(record, layout, zone));
  return {whole, unseen, ...firstOf(
      [whole.length, {tone: 'warn', figure: buses.length ? `${buses.length} or more` : null, brief: `Inspect ${zoneNames(whole)}`}],
      [buses.length, {tone: 'warn', figure: number(buses.length), brief: 'To inspect'}],
      [unseen.length, {tone: 'unknown', figure: null, brief: `Not checked in ${zoneNames(unseen)}`}],
      [verdict.status !== 'clean' || record.balance?.finding === 'unaccounted', {tone: 'unknown', figure: null, brief: 'See Verification'}],
      [true, {tone: 'good', figure: '0', brief: 'None to inspect'}])};
}

/** Says whether the schedules keep the feeder's limits. */
function limitsHeadline(record, layout, zones) {
  const {grid} = record;
  const unscheduled = unscheduledIn(record, zones);
  const faults = grid ? grid.violations.length + grid.unsolved_intervals.length : 0;
  const unknown = brief => ({tone: 'unknown', figure: null, brief});
  return firstOf(
      [balanceOnly(layout), {tone: 'unknown', figure: 'Not checked', brief: 'There is no model of the feeder'}],
      [faults, {tone: 'bad', figure: number(faults) + (unscheduled.length ? ' or more' : ''),
        brief: `By the schedules${unscheduled.length ? `, without ${listed(unscheduled)}` : ''}`}],
      [failedStep(record, 'grid_check'), unknown('The check failed')],
      [record.fell_back, unknown('The market gave no schedules')],
      [!grid, unknown(reached(record, 'delivery') ? 'There was no check' : 'Not dispatched yet')],
      [unscheduled.length, unknown(`No schedules from ${listed(unscheduled)}`)],
      [record.community && !record.clearing?.grid, unknown('Passive members are left out')],
      [!zones && !record.clearing?.grid, {tone: 'plain', figure: '0', brief: 'None in the schedules that were posted'}],
      [true, {tone: 'good', figure: '0', brief: 'The schedules keep all limits'}]);
}

/** Gives the [tone, text] that says most about a prosumer's statement. */
function statementHeadline(statement) {
  const {bill, dispatch, problems, unchecked, unreadable} = statement;
  const doubt = bill?.basis.find(basis => !['metered', 'no_member'].includes(basis));
  return firstOf(
      [unreadable, ['bad', 'Unreadable']],
      [problems?.length, ['bad', 'Wrong bill']],
      [dispatch?.refusal, ['bad', 'Bid refused']],
      [!bill, ['plain', dispatch ? 'Dispatched' : statement.bid ? 'Bid placed'
        : statement.asset === 'passive' || statement.pruned ? 'No bill' : 'No bid']],
      [bill?.penalty_micros.some(Boolean), ['warn', 'Penalty']],
      [bill?.basis.every(basis => basis === 'no_member'), ['plain', 'No member']],
      [doubt, [doubt === 'pending' ? 'unknown' : 'warn', doubt === 'pending' ? 'Not read' : capital(doubt ?? '')]],
      [unchecked?.length, ['unknown', 'Not checked']],
      // Only the prosumer itself works its bill out again.
      [true, [problems ? 'good' : 'plain', 'Billed']]);
}

/** What is known of a network once its dashboard is lost. */
const outOfTouch = status => ({
  ...status, health: 'unknown', faults_tolerated: -1, warnings: [], lost: true,
  summary: 'The dashboard cannot be reached, so nothing is known of the network now.',
  replicas: status.replicas.map(({replica, operator}) => ({replica, operator, up: null, votes: null})),
});

/** Judges the network. `activity` says what the market is doing, and `up` is null if it is not known. */
function networkHeadline(status) {
  const {progress, recorded, health, replicas, warnings = []} = status;
  const heard = replicas.length > 0 && replicas.every(replica => replica.up !== null);
  const up = heard ? `${replicas.filter(replica => replica.up).length} of ${replicas.length}` : null;
  const [tone, verdict] = {
    ok: ['good', recorded ? 'All was well' : 'All is well'], warning: ['warn', count(warnings.length, 'warning')],
    stopped: ['bad', 'No block can be decided'],
  }[health] ?? ['unknown', 'Health not known'];
  const next = progress?.dispatched_through + 1;
  const activity = firstOf(
      [recorded, `Record of ${count(progress?.verified_through, 'window')}`],
      [status.lost, 'Disconnected'],
      [status.turned_away, 'This identity is turned away'],
      [!replicas.length, 'Connecting…'],
      [health === 'stopped', 'The ledger has stopped'],
      [tone === 'unknown' || status.trouble || !progress, 'Not known whether the market runs'],
      [status.market_overdue_seconds > 0, 'The market stands still'],
      [progress?.dispatching, `Live: dispatching window ${next}`],
      [progress?.pricing_round, `Live: pricing window ${next}, round ${progress?.pricing_round}`],
      [progress?.verification_round, `Live: verifying window ${progress?.verified_through + 1}`],
      [true, `Live: bids are open for window ${progress?.bidding_window}`]);
  return {tone, verdict, up, activity, runs: tone === 'good' || tone === 'warn',
    brief: recorded ? ['plain', 'Not live: the demo is over']
      : [tone, [up && `${up} replicas answer`, health !== 'ok' && verdict].filter(Boolean).join('. ')]};
}

/** Gives a replica's [tone, text]. */
function replicaHeadline(replica, isLeader, recorded) {
  return firstOf(
      [replica.up === null, ['unknown', NOT_KNOWN]],
      [!replica.up, replica.votes ? ['warn', 'Out of reach'] : replica.votes === false ? ['bad', 'Down'] : ['unknown', 'No answer']],
      [!replica.votes, ['bad', 'Does not vote']],
      [replica.trouble || replica.history_trouble, ['warn', 'Troubled']],
      [recorded, ['plain', isLeader ? 'Was the leader' : 'Was up']],
      [true, ['good', isLeader ? 'Leader' : 'Up']]);
}

/** A replica stops on a full disk. Gives a topic for the list of chores. */
function diskHeadline({replicas}) {
  const LEAST_BYTES = 2e9;
  const LEAST_SHARE = 0.1;
  const told = replicas.filter(replica => replica.disk_bytes > 0);
  const room = replica => `Replica ${replica.replica}, of ${replica.operator}, has ${
    number(replica.disk_free_bytes / 1e9, 1)} of ${number(replica.disk_bytes / 1e9)} GB free.`;
  const low = told.filter(replica => replica.disk_free_bytes < Math.max(LEAST_BYTES, LEAST_SHARE * replica.disk_bytes));
  const silent = replicas.filter(replica => !told.includes(replica)).map(replica => `Replica ${replica.replica} does not say how full its disk is.`);
  return {name: 'Disks', ...firstOf(
      [low.length, {state: 'due', lines: [...low.map(room), ...silent, 'Make room, or archive the old days and drop them.']}],
      [silent.length || !told.length, {state: 'unknown', lines: [...silent, ...told.map(room)]}],
      [true, {state: 'clear', lines: told.map(room)}])};
}

/** Judges the topics of the operator's list together. */
function choresHeadline(topics) {
  const [due, unknown] = ['due', 'unknown'].map(state => topics.filter(topic => topic.state === state).map(topic => topic.name.toLowerCase()));
  const doubt = `Not known: ${listed(unknown)}.`;
  return firstOf(
      [due.length, {tone: 'warn', sentence: `To see to: ${listed(due)}.${unknown.length ? ' ' + doubt : ''}`}],
      [unknown.length, {tone: 'unknown', sentence: doubt}],
      [true, {tone: 'good', sentence: 'Nothing needs doing.'}]);
}
