// The Ledger view: replicas, blocks, latency, and the look-up of a receipt.

const ledgerView = {
  title: 'Ledger',
  heading: () => 'The ledger',
  followsStatus: true,
  async parts({status, viewer}) {
    const {replicas, blocks, latency, height, audit} = status;
    const samples = viewer.id === (status.driver ?? app.viewers[0].id) ? status.samples : [];
    const stamp = JSON.stringify;
    return [
      part('figures', [stamp([replicas, latency, height, audit, status.health, status.recorded])], () => ledgerTiles(status)),
      part('health', [status.summary, status.recorded, stamp(status.warnings)], () => healthCard(status)),
      part('replicas', [stamp(replicas), status.recorded], () => replicaCard(status)),
      part('latency', [stamp(latency)], () => latencyCard(latency)),
      part('receipt', [viewer.id, stamp(samples)], () => receiptCard(status, viewer, samples)),
      part('blocks', [stamp(blocks)], () => blockTable(blocks)),
    ];
  },
};

function healthCard(status) {
  const {tone, verdict} = networkHeadline(status);
  return card({id: 'network-health', title: status.recorded ? 'Health when the demo ended' : 'Health', note: status.summary},
      el('p.remarks', {}, badge(status.recorded && tone === 'good' ? 'plain' : tone, verdict)),
      (status.warnings ?? []).map(warning => el('p', {}, warning)));
}

/** The leader that most of the replicas that answer follow. */
function leaderOf({replicas}) {
  const named = replicas.filter(replica => replica.up).map(replica => replica.leader);
  const votes = leader => named.filter(other => other === leader).length;
  return [...named].sort((a, b) => votes(b) - votes(a))[0];
}

function ledgerTiles(status) {
  const millis = status.latency.map(sample => sample.millis).sort((a, b) => a - b);
  const leader = status.replicas.find(replica => replica.replica === leaderOf(status));
  const spare = status.faults_tolerated ?? -1;
  const {tone, up, runs} = networkHeadline(status);
  return tiles(
      status.recorded ? tile('replicas-up', 'Replicas up at the end', up, '', 'The demo then stopped them')
        : tile('replicas-up', 'Replicas that answer', up, '', badge(spare > 0 ? 'good' : tone,
            spare < 0 ? `A block needs ${status.quorum} that vote` : spare === 0 ? 'None to spare' : `${spare} to spare`)),
      tile('leader', status.recorded ? 'Last leader' : 'Leader', leader && `Replica ${leader.replica}`, '',
          !leader ? 'No replica has said' : leader.up ? `Run by ${leader.operator}` : badge('warn', 'It does not answer')),
      tile('height', 'Height', number(status.height), 'blocks',
          runs && !status.trouble ? 'The latest agreed block' : 'The last that this page heard of'),
      tile('latency-median', 'Commit latency', number(millis[millis.length >> 1]), 'ms',
          millis.length ? `Median of ${count(millis.length, 'block')}` : 'No block measured yet'),
      status.audit && tile('audit', 'Audit of the chain', capital(status.audit), '',
          badge(status.audit === 'passed' ? 'good' : 'bad', 'Replayed from genesis')));
}

const shortHash = hash => hash && el('code', {title: hash}, hash.slice(0, 16));

const troubleOf = replica => replica.reason || replica.trouble || replica.history_trouble;

function replicaCard(status) {
  const leader = leaderOf(status);
  const columns = ['replica', 'operator', 'up', 'height', 'head', 'leader', 'trouble', 'votes', 'reason']
      .map(field => textColumn(capital(field), replica => replica[field]));
  return card({
    id: 'replicas', title: 'Replicas', tools: csvButton('replicas', columns, () => status.replicas),
    note: `What each says of itself and of the others, ${status.recorded ? 'after the last window' : 'asked every second'}.`,
  }, el('.replicas', {}, status.replicas.map(replica =>
    el(replica.up === false ? '.replica.down' : '.replica', {id: `replica-${replica.replica}`},
        el('h3', {}, `Replica ${replica.replica}`,
            badge(...replicaHeadline(replica, replica.replica === leader, status.recorded))),
        facts([['Run by', replica.operator], ['Height', number(replica.height)],
          ['Head', replica.up ? shortHash(replica.head) : MISSING],
          troubleOf(replica) && ['Trouble', troubleOf(replica)]])))));
}

function latencyCard(latency) {
  const head = {id: 'latency', span: 7, title: 'Commit latency'};
  if (!latency.length) {
    return card(head, emptyState('No block has moved the market on since the dashboard started.'));
  }
  return chartCard({
    ...head, rows: latency,
    note: "From the leader's time stamp until this client heard of the block, for blocks that moved the market on.",
    columns: [numberColumn('Block', s => s.height), numberColumn('Transactions', s => s.transactions),
      numberColumn('Latency (ms)', s => s.millis)],
    options: width => ({
      xAxis: categoryAxis('Block', latency.map(sample => number(sample.height)),
          {axisLabel: {...AXIS_TEXT, interval: Math.floor(latency.length / (width / 70))}}),
      yAxis: valueAxis('Latency (ms)'),
      tooltip: axisTooltip(ms => `${number(ms)} ms`, hit =>
        `Block ${hit.name}, ${count(latency[hit.dataIndex].transactions, 'transaction')}`),
      series: [bars('Latency', COLOUR.blue, latency.map(sample => sample.millis), {barMaxWidth: 18})],
    }),
  });
}

/** The look-up's field and answer, which outlast the card while the viewer is the same. */
let lookUp = {};

function receiptCard(status, viewer, samples) {
  if (lookUp.as !== viewer.id) {
    lookUp = {
      as: viewer.id,
      field: el('input', {id: 'transaction', placeholder: "The transaction's id", maxLength: 200,
        spellcheck: false, autocomplete: 'off', 'aria-label': "The transaction's id"}),
      answer: el('', {id: 'receipt-answer', 'aria-live': 'polite'}),
    };
  }
  const {field, answer} = lookUp;
  const check = async () => {
    const text = field.value.trim();
    // A saved receipt has its id in Base64.
    const id = /^[A-Za-z0-9+/]{43}=$/.test(text)
      ? [...atob(text)].map(byte => byte.charCodeAt(0).toString(16).padStart(2, '0')).join('')
      : text.toLowerCase();
    const say = news => answer.replaceChildren(el('p.remarks', {}, news));
    if (!/^[0-9a-f]{64}$/.test(id)) return say(badge('warn', 'An id has 64 hexadecimal digits.'));
    say('Asking…');
    try {
      return answer.replaceChildren(describeReceipt(status, await source.read('receipt', 0, id, viewer.id)));
    } catch (failure) {
      return say(badge('warn', failure.message));
    }
  };
  const sample = ({id, label}) => el('button.link', {onclick: () => {
    field.value = id;
    check();
  }}, status.driver ? capital(label) : label);
  return card({id: 'receipt', span: 5, title: 'Check a receipt',
    note: `The ledger gives a receipt only to the member that signed, here ${viewer.id}.`},
  el('form.look-up', {onsubmit: event => {
    event.preventDefault();
    check();
  }}, field, el('button.primary', {}, 'Check')),
  samples.length > 0 && el('.samples', {}, el('span.note', {}, 'Try:'), samples.map(sample)),
  answer);
}

function describeReceipt(status, {what, block, code, message, message_proven: proven, index, path_length: steps}) {
  return el('', {},
      el('p.remarks', {}, code === 'ok' ? badge('good', 'Accepted, and the receipt is genuine')
        : badge('bad', 'Refused, so it changed nothing. The receipt is genuine')),
      facts([
        ['Transaction', what ? (code === 'ok' ? capital(what) : `Had it been accepted: ${what}`)
          : badge('unknown', 'Not known: no saved receipt here holds it')],
        ['Result', code === 'ok' ? 'Accepted' : `Refused (${words(code)})`],
        ...(message ? [[proven ? 'Reason' : "Reason, by one replica's word alone", message]] : []),
        ['Place', `Block ${number(block.height)}, entry ${number(index + 1)} of ${number(block.transactions)}`],
        ['Time', `${day(block.time_millis)}, ${clock(block.time_millis, true)} ${zoneName()}`],
        ['Signed by', `Replicas ${listed(block.signers, 20)}, where ${status.quorum} are needed`],
        ['Proof', [`A path of ${count(steps, 'hash', 'hashes')} to the root `, shortHash(block.entries_root)]],
      ]));
}

function blockTable(blocks) {
  return tableCard({
    id: 'blocks', title: 'Recent blocks', rows: blocks, empty: 'There is no block yet.',
    note: "Each header has been checked against a quorum's signatures.",
    columns: [
      textColumn('Height', block => block.height, height => number(height)),
      textColumn('Time (UTC)', block => iso(block.time_millis), time => time.slice(11, -1)),
      numberColumn('Transactions', block => block.transactions),
      minor(textColumn('Hash', block => block.hash, shortHash)),
      textColumn('Signed by replicas', block => block.signers.join(' ')),
    ],
  });
}
