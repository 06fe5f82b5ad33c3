// The ledger's findings in an operator's words.

/** Each follows "is accused of". */
const CHARGES = {
  bad_message: 'posting a false message', shading: 'shading its readings',
  disagreement: 'disagreeing with its neighbours', failed_audit: 'posting figures that failed their audit',
  malformed: 'sending a faulty message while prices were found',
  false_bound: 'giving impossible figures for its costs while prices were found',
  contradiction: 'contradicting its own answers while prices were found',
  false_slopes: 'misstating how its members answer to prices',
  withheld_offers: 'holding back its offers while prices were found',
  inflated_lever: "overstating its members' budgets while prices were found",
  outsized: 'claiming more energy than its zone can have',
  false_table: 'posting schedules that differ from what it had cleared',
};
const chargeOf = reason => CHARGES[reason] ?? words(reason);

function exclusionSentence({aggregator, reason}) {
  return `${aggregator} was left out of the market${{
    silent: ': it did not answer in time', withdrawn: ': it stood down',
  }[reason] ?? ` for ${chargeOf(reason)}`}.`;
}

/** Says why a window has no prices of its own, and whom it waited for. */
function fallbackSentence({clearing, unanswered}) {
  const silent = distinct([...unanswered,
    ...(clearing?.left_out ?? []).filter(out => out.reason === 'silent').map(out => out.aggregator)]);
  const cause = {
    timed_out: 'The time for pricing ran out', no_supplier: 'The supplier took no part, or had posted no prices',
    not_converged: 'The rounds ran out', failed: 'A fault in the ledger ended the pricing',
  }[clearing?.status] ?? 'The market gave no result';
  return `${cause}, so the last prices hold.${silent.length ? ` No answer had come from ${listed(silent)}.`
    : clearing?.status === 'timed_out' ? ' The record does not say whom it waited for.' : ''}`;
}

function verdictSentence(verdict, byBalance = false) {
  switch (verdict.status) {
    case 'clean':
      return byBalance ? "The members' readings add up to the transformer's, and nobody is accused."
        : 'The readings fit the physics of the feeder, and nobody is accused.';
    case 'accused':
      return listed(verdict.accused.map(({zone, reason}) => `${aggregatorOf(zone)} is accused of ${chargeOf(reason)}`)) + '.';
    case 'disputed':
      return `The meters disagree ${listed(verdict.between.map(tie =>
        `between ${zoneNames([tie.upstream_zone, tie.downstream_zone])}`))}, and the ledger cannot tell who is right.`;
    case 'unaccounted':
      return `Energy is unaccounted for${verdict.unaccounted_zones.length
        ? ` under ${zoneNames(verdict.unaccounted_zones)}` : ''}. Nobody is accused.`;
    case 'not_checked':
      return byBalance ? "Nothing was checked: no meter at the source stands against the members' readings."
        : 'Nothing was checked: with these meters, no theft would show in any zone.';
    case 'degraded':
      return 'The check is incomplete.';
    default:
      return 'The zones did not come to an agreement.';
  }
}

function gapSentence(balance) {
  if (!balance || balance.finding === 'not_checked') return 'Not known: no meter at the source was read.';
  return balance.finding === 'incomplete' ? 'Not known: some members were not read.'
    : balance.gap_kwh < 0 ? `The members' meters show ${amount(-balance.gap_kwh)} kWh more use than the transformer's.`
    : `The transformer's inflow, less the members' readings, is ${amount(balance.gap_kwh)} kWh. That includes the lines' losses.`;
}

/** Says what the verdict could not have seen, as evidence. */
function sightOf({sights = [], unchecked_zones: blind = []}) {
  const seen = sights.filter(({zone}) => !blind.includes(zone))
      .map(({zone, smallest_theft_kw: kw}) => `${amount(kw)} kW under ${aggregatorOf(zone)}`);
  return [
    ...(blind.length ? [['unknown', 'Not checked', `No theft would have shown under ${zoneNames(blind)}.`]] : []),
    ...(seen.length ? [['plain', 'Too small to see', `Thefts below ${listed(seen, 100)}.`]] : []),
  ];
}

/** Lists what a window's pricing and its fines show, each as [tone, heading, text]. */
function pricingEvidence(record) {
  return [
    ...(record.clearing?.left_out ?? []).map(out => (out.proven
      ? ['bad', 'In pricing', `${exclusionSentence(out)} Its own signed answers of round ${out.round} prove it. For a specialist: ${out.evidence}.`]
      : ['warn', 'In pricing', exclusionSentence(out)])),
    ...record.fines.map(fine => ['bad', 'Fine', `${fine.aggregator} is fined ${money(fine.amount_micros)} for ${
      chargeOf(fine.reason)}.${fine.hold ? " The fine was held for the admins' vote." : ''}`]),
  ];
}

/** The same for its meters and audits. */
function meterEvidence(record) {
  const {verdict, admm_verdict: admm} = record;
  const about = (items, heading, text, tone = 'warn') => (items.length ? [[tone, heading, text]] : []);
  return [
    ...verdict.accused.map(({zone, evidence}) => ['bad', 'Evidence', `${aggregatorOf(zone)}: ${evidence}.`]),
    ...verdict.between.map(tie => ['bad', 'Dispute', `${zoneNames([tie.upstream_zone, tie.downstream_zone])
    } differ by ${amount(Math.abs(tie.disputed_kwh))} kWh at bus ${tie.bus}.`]),
    ...about(verdict.unaccounted_zones, 'Energy', `What flowed in does not match the meters and losses of ${
      zoneNames(verdict.unaccounted_zones)}.`),
    ...(record.balance?.finding === 'unaccounted' ? [['warn', 'Transformer', gapSentence(record.balance)]] : []),
    ...about(verdict.suspect_buses, 'Inspect', `The meters at ${verdict.suspect_buses.length > 1 ? 'buses' : 'bus'} ${
      listed(verdict.suspect_buses, 20)}. This is never a ground for a fine.`),
    ...about(record.inspect_zones, 'Inspect', `Unaccounted energy has risen against the history of ${
      zoneNames(record.inspect_zones)}.`),
    ...about(verdict.inspect_zones ?? [], 'Inspect', `Something is wrong under ${
      zoneNames(verdict.inspect_zones ?? [])}, which need not be missing energy. Nobody is fined for it.`),
    ...(verdict.sights ?? []).filter(sight => sight.clock_late_seconds).map(({zone, clock_late_seconds: late}) =>
      ['warn', 'Clock', `The clock of ${aggregatorOf(zone)} looks ${late % 60 ? count(Math.abs(late), 'second')
        : count(Math.abs(late) / 60, 'minute')} ${late > 0 ? 'late' : 'early'}.`]),
    ...(verdict.reversed_sensors ?? []).map(id => ['warn', 'Wiring', `${id} fits with its sign turned.`]),
    ...about(verdict.outvoted_sensors, 'Outvoted', `The other meters at the boundary contradict ${
      listed(verdict.outvoted_sensors)}.`),
    ...about(record.suspended, 'Suspended', `${listed(record.suspended)} may not take part in this window.`),
    ...about(verdict.unverified_zones, 'Unverified', `${
      record.community ? 'Nothing confirms the readings under' : 'There is no accepted claim from'} ${
      zoneNames(verdict.unverified_zones)}.`, 'unknown'),
    ...about(verdict.repair_zones, 'Repair', `Readings are missing or were set aside under ${
      zoneNames(verdict.repair_zones)}.`),
    ...(verdict.loss_from_trade ?? []).map(zone => ['plain', 'Loss', `The high loss of ${
      aggregatorOf(zone)} is put down to neighbours that supply each other, provided that its audit passes.`]),
    ...about(verdict.audit_zones, 'Loss', `What flowed in does not explain the loss of ${
      zoneNames(verdict.audit_zones)}.`),
    ...auditsIn(record).map(audit => [{passed: 'good', failed: 'bad'}[audit.outcome] ?? 'unknown', 'Audit',
      `${audit.aggregator}, ${audit.drawn ? 'drawn by lot' : audit.of_totals ? 'of its totals' : 'for its high loss'}: ${
        words(audit.outcome)}${audit.reason && ', ' + audit.reason}.`]),
    ...sightOf(verdict),
    ...(admm ? [['plain', 'By ADMM', `${admm.status === 'clean' ? 'The zones agree.' : verdictSentence(admm)} It took ${
      count(admm.rounds, 'round')}, and counts for comparison only.`]] : []),
  ];
}
