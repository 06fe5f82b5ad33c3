// The frame around the views: what the viewer has chosen, the pushed status, and drawing.

const VIEWS = new Map(Object.entries({
  market: marketView, grid: gridView, verification: verificationView, account: accountView,
  ledger: ledgerView,
}));
const byId = id => document.getElementById(id);
const app = {status: null, viewers: null, loss: '', failure: '', shown: '', turn: 0, busy: false, stale: false};

/** The choices live in the address, so that the back button and bookmarks work. */
const chosen = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
const hashOf = news => '#' + new URLSearchParams(
    Object.entries({...chosen(), ...news}).filter(([, value]) => value));

function choose(news) {
  history.pushState(null, '', hashOf(news));
  return draw();
}

function viewerOf(choice) {
  const {viewers, status} = app;
  return viewers.find(({id}) => id === choice.as)
      ?? (status.driver ? {id: status.driver, role: 'all'} : viewers[0]);
}

function readerFor(view, choice) {
  const {progress, recorded} = app.status;
  const last = Math.max(1, (recorded ? progress?.verified_through : progress?.bidding_window) ?? 1);
  const wanted = /^\d+$/.test(choice.window) ? Number(choice.window) : progress && view.latest?.(progress);
  return new Reader(app.status, viewerOf(choice), Math.max(1, Math.min(last, wanted ?? 1)), last);
}

/** Says what the market is doing now, whichever window is shown. */
function activity({progress, recorded}) {
  if (recorded) return `Record of ${count(progress.verified_through, 'window')}`;
  if (!progress) return 'No word from the ledger';
  const next = progress.dispatched_through + 1;
  if (progress.dispatching) return `Live: dispatching window ${next}`;
  if (progress.pricing_round) return `Live: pricing window ${next}, round ${progress.pricing_round}`;
  if (progress.verification_round) return `Live: verifying window ${progress.verified_through + 1}`;
  return `Live: bids are open for window ${progress.bidding_window}`;
}

function drawAlerts() {
  const {status, loss, failure} = app;
  const known = status?.replicas?.length > 0;
  const text = loss
      || (known && healthTone(status) === 'bad' && `${status.summary} The Ledger view says why.`)
      || (status?.trouble && `The ledger cannot be read, so what you see may be out of date. ${status.trouble}`)
      || failure;
  byId('alert').hidden = !text;
  if (byId('alert').textContent !== text) byId('alert').textContent = text;
  const now = loss ? 'Disconnected' : known ? activity(status) : 'Connecting…';
  const up = known && !loss && `${upCount(status)} of ${status.replicas.length} replicas up${
    status.health === 'ok' ? '' : `. ${healthWords(status)}`}`;
  show(byId('health'), [
    part('now', [now], () => el('span', {id: 'activity'}, now)),
    up && part('up', [up], () => badge(healthTone(status), up)),
  ]);
}

function windowPicker(reader, choice) {
  const MAX_LISTED = 200;
  const {window, lastWindow} = reader;
  const top = Math.min(lastWindow, window + MAX_LISTED / 2);
  const step = (label, sign, to) => el('button', {id: `window-${label}`, 'aria-label': `The ${label} window`,
    disabled: to < 1 || to > lastWindow, onclick: () => choose({window: `${to}`})}, sign);
  return el('.field', {}, el('label', {htmlFor: 'window'}, 'Window'), el('.stepper', {},
      step('previous', '‹', window - 1),
      select('window', 'Window', [['', 'Latest'],
        ...range(Math.min(top, MAX_LISTED)).map(k => [`${top - k}`, `${top - k}`])],
      choice.window ? `${window}` : '', to => choose({window: to})),
      step('next', '›', window + 1)));
}

function viewerPicker(viewer) {
  if (!app.status.driver) {
    return el('.field', {}, el('label', {}, 'Seen as'), el('strong', {id: 'viewer'}, `${viewer.id} (${viewer.role})`));
  }
  const group = role => ({
    group: capital(role) + 's',
    choices: app.viewers.filter(each => each.role === role).map(({id}) => [id, id]),
  });
  return el('.field', {}, el('label', {htmlFor: 'viewer'}, 'Seen as'),
      select('viewer', 'Seen as', [['', 'All members'], ...['aggregator', 'admin', 'prosumer'].map(group)],
          viewer.role === 'all' ? '' : viewer.id, as => choose({as})));
}

function drawToolbar(view, reader, choice, record) {
  const title = view.latest ? `Window ${reader.window}` : 'The ledger';
  const period = record ? `${day(record.start_millis)}, ${intervalLabel(record, 0)} to ${
    intervalLabel(record, record.intervals)} UTC` : '';
  show(byId('toolbar'), [
    part('title', [title, period], () =>
      el('.heading', {}, el('h2', {id: 'title'}, title), el('p.note', {}, period))),
    view.latest && part('window', [reader.window, reader.lastWindow, choice.window], () => windowPicker(reader, choice)),
    part('viewer', [reader.viewer.id, reader.viewer.role], () => viewerPicker(reader.viewer)),
  ]);
}

function showState(text, loading = false) {
  app.shown = '';
  show(byId('cards'), [part('state', [text], () => el(loading ? 'p.state.loading' : 'p.state', {}, text))]);
}

/** Draws what is chosen. A later call makes an earlier one's result void. */
async function draw() {
  const RETRY_MILLIS = 3000;
  const SLOW_MILLIS = 300;
  const turn = ++app.turn;
  const choice = chosen();
  const name = VIEWS.has(choice.view) ? choice.view : 'market';
  const view = VIEWS.get(name);
  show(byId('views'), [...VIEWS].map(([key, {title}]) => part(key, [location.hash], () =>
    el('a', {id: `view-${key}`, href: hashOf({view: key}), 'aria-current': key === name ? 'page' : 'false'}, title))));
  document.title = `EVE: ${view.title}`;
  if (!app.status?.network || !(app.status.progress || view === ledgerView)) {
    return showState('Waiting for the network to answer…', !app.loss);
  }
  const subject = JSON.stringify([name, choice.as, choice.window]);
  const slow = setTimeout(() => turn === app.turn && app.shown !== subject && !app.failure
      && showState('Reading…', true), SLOW_MILLIS);
  try {
    app.viewers ??= await source.read('viewers', 0, '', '');
    const reader = readerFor(view, choice);
    if (app.shown === '' && !byId('title')) drawToolbar(view, reader, choice);
    const [record, parts] = await Promise.all([view.latest && reader.record(), view.parts(reader, choice)]);
    if (turn !== app.turn) return undefined;
    drawToolbar(view, reader, choice, record);
    show(byId('cards'), parts.flat().filter(Boolean).map(each => ({...each, key: `${name}/${each.key}`})));
    Object.assign(app, {shown: subject, failure: ''});
    byId('footer').textContent = `Network ${app.status.network.slice(0, 16)}. Money is in the market's currency. Charts by Apache ECharts.`;
  } catch (failure) {
    if (turn !== app.turn) return undefined;
    app.failure = failure.message;
    if (app.shown !== subject) showState('This view cannot be shown now.');
    if (!(failure instanceof ReadFailure)) throw failure;
    setTimeout(() => turn === app.turn && refresh(), RETRY_MILLIS);
  } finally {
    clearTimeout(slow);
    drawAlerts();
  }
  return undefined;
}

/** Draws news one at a time, so that a slow ledger is not asked faster than it answers. */
async function refresh() {
  app.stale = true;
  if (app.busy) return;
  app.busy = true;
  try {
    while (app.stale) {
      app.stale = false;
      await draw();
    }
  } finally {
    app.busy = false;
  }
}

addEventListener('hashchange', draw);
draw();
source.listen(
    status => {
      Object.assign(app, {status, loss: ''});
      drawAlerts();
      // The Ledger view reads nothing, and must not wait behind a read that hangs.
      if (chosen().view === 'ledger') draw();
      else refresh();
    },
    loss => {
      app.loss = loss;
      drawAlerts();
    });
