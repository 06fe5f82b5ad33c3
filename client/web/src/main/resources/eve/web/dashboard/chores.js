// The To do view: what an organisation's operator has to see to, and what is not known.

const choresView = {
  title: 'To do',
  heading: reader => `${reader.status.recorded ? 'Left to do' : 'To do'} for ${reader.organisation()}`,
  suits: reader => reader.isStaff,
  followsStatus: true,
  async parts(reader) {
    const {status} = reader;
    const {topics: read, covered} = await readChores(reader);
    const told = [...covered, ...read.flatMap(topic => topic.lines)];
    const ranks = Object.keys(CHORE_STATES);
    const topics = [networkChore(status, told), ...read, diskHeadline(status)]
        .sort((a, b) => ranks.indexOf(a.state) - ranks.indexOf(b.state));
    const basis = [JSON.stringify(topics), status.recorded];
    return [part('summary', basis, () => choresCard(topics, status.recorded)), part('topics', basis, () => topicsCard(topics))];
  },
};

const CHORE_STATES = {due: ['warn', 'To do'], unknown: ['unknown', NOT_KNOWN], clear: ['good', 'Nothing to do']};

/** What was read while the ledger ran says nothing once it cannot be read. */
async function readChores(reader) {
  const {status} = reader;
  const unknown = why => ({topics: [{name: 'Everything on the ledger', state: 'unknown', lines: [why]}], covered: []});
  if (!status.recorded && (!networkHeadline(status).runs || status.trouble || !status.progress)) {
    return unknown('Readings, invoices, votes and certificates cannot be read now.');
  }
  try {
    return await reader.survey('chores', '', reader.organisation()) ?? unknown("This demo's record does not keep the list.");
  } catch (failure) {
    if (!(failure instanceof ReadFailure)) throw failure;
    return unknown(failure.message);
  }
}

/** The network's warnings, without those that another topic has. */
function networkChore(status, told) {
  const {tone, runs} = networkHeadline(status);
  const warnings = (status.warnings ?? []).filter(warning => !told.includes(warning));
  const summary = `${status.recorded ? 'When the demo ended: ' : ''}${status.summary ?? 'The replicas have not answered yet.'}`;
  return {name: 'Network and market', lines: [summary, ...warnings],
    state: tone === 'unknown' ? 'unknown' : warnings.length || !runs ? 'due' : 'clear'};
}

function choresCard(topics, recorded) {
  const {tone, sentence} = choresHeadline(topics);
  return el(`section.card.span12.verdict.${tone}`, {id: 'chores'}, el('h2', {id: 'sentence'}, sentence),
      el('p.note', {}, recorded ? 'As it stood when the demo ended.'
        : 'The ledger is asked again every minute. Run the commands below with --as and your folder; their --help has examples.'));
}

/** Sets the commands in a sentence, such as 'eve renew', apart. */
const withCommands = text => text.split(/'(eve [^']*)'/).map((piece, k) => (k % 2 ? el('code', {}, piece) : piece));

const topicsCard = topics => el('section.card.span12', {id: 'topics'}, topics.map(({name, state, lines}) =>
  el('.topic', {'data-topic': name},
      el('h3', {}, name, badge(...CHORE_STATES[state])), el('', {}, lines.map(text => el('p', {}, withCommands(text)))))));
