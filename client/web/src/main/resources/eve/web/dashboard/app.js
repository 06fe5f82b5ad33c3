// The frame around the views: what the viewer has chosen, the pushed status, and drawing.

/** A view with `latest` shows one window. One with `suits` is only for some networks and viewers. */
const VIEWS = new Map(Object.entries({
  home: homeView, todo: choresView, month: monthView, market: marketView, grid: gridView,
  verification: verificationView, account: accountView, ledger: ledgerView,
}));
const byId = id => document.getElementById(id);
const app = {
  status: null, viewers: null, view: null, loss: '', failure: '', shown: '', turn: 0, busy: false, stale: false,
};

/** The choices live in the address, so that the back button and bookmarks work. */
const chosen = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
const hashOf = news => '#' + new URLSearchParams(
    Object.entries({...chosen(), ...news}).filter(([, value]) => value));

function choose(news) {
  history.pushState(null, '', hashOf(news));
  return draw();
}

/** Gives nothing for a name that this page does not hold. */
function viewerOf(choice) {
  const {viewers, status} = app;
  if (choice.as) return viewers.find(({id}) => id === choice.as);
  return status.driver ? {id: status.driver, role: 'all'} : viewers[0];
}

const viewsFor = reader => [...VIEWS].filter(([, view]) => !view.suits || (reader && view.suits(reader)));

/** A community opens with what concerns the viewer most, and any other network with its market. */
function viewNameOf(choice, reader) {
  const offered = viewsFor(reader).map(([name]) => name);
  const usual = !reader?.status.community ? [] : reader.status.driver && reader.isStaff ? ['month'] : ['todo', 'home'];
  return [choice.view, ...usual, 'market'].find(name => offered.includes(name));
}

function readerFor(view, choice) {
  const {progress, recorded} = app.status;
  const last = Math.max(1, (recorded ? progress?.verified_through : progress?.bidding_window) ?? 1);
  const wanted = /^\d+$/.test(choice.window) ? Number(choice.window) : progress && view?.latest?.(progress);
  return new Reader(app.status, viewerOf(choice), Math.max(1, Math.min(last, wanted ?? 1)), last);
}

function drawAlerts() {
  const {status, loss, failure} = app;
  const {runs, activity, brief} = networkHeadline(status ?? {replicas: [], lost: loss});
  const heard = status?.replicas.length > 0;
  showAlert(loss
      || (heard && !runs && !status.recorded && `${status.summary} What you see may be out of date.`)
      || (status?.trouble && `The ledger cannot be read, so what you see may be out of date. ${status.trouble}`)
      || failure);
  show(byId('health'), [
    part('now', [activity], () => el('span', {id: 'activity'}, activity)),
    heard && part('up', brief, () => badge(...brief)),
  ]);
}

function windowPicker(reader, choice) {
  const MAX_LISTED = 200;
  const {window, lastWindow} = reader;
  const top = Math.min(lastWindow, window + MAX_LISTED / 2);
  const goTo = to => choose({window: `${to}`});
  const list = select('window', 'Window',
      [['', 'Latest'], ...range(Math.min(top, MAX_LISTED)).map(k => [`${top - k}`, `${top - k}`])],
      choice.window ? `${window}` : '', goTo);
  return stepper('window', 'Window', list, window > 1 ? window - 1 : undefined,
      window < lastWindow ? window + 1 : undefined, goTo);
}

function viewerPicker(viewer) {
  if (viewer && app.viewers.length === 1) {
    return el('.field', {}, el('label', {}, 'Seen as'), el('strong', {id: 'viewer'}, `${viewer.id} (${viewer.role})`));
  }
  const groups = ['aggregator', 'admin', 'prosumer'].map(role => ({
    group: capital(role) + 's',
    choices: app.viewers.filter(each => each.role === role).map(({id}) => [id, id]),
  })).filter(({choices}) => choices.length);
  const first = [!viewer && [chosen().as, 'Choose…'], app.status.driver && ['', 'All members']].filter(Boolean);
  return el('.field', {}, el('label', {htmlFor: 'viewer'}, 'Seen as'),
      select('viewer', 'Seen as', [...first, ...groups], viewer?.role === 'all' ? '' : viewer?.id ?? chosen().as,
          as => choose({as, prosumer: ''})));
}

function drawToolbar(view, reader, choice, record) {
  const {viewer} = reader;
  const title = view.latest ? `Window ${reader.window}` : view.heading(reader);
  const period = record ? `${day(record.start_millis)}, ${intervalLabel(record, 0)} to ${
    intervalLabel(record, record.intervals)} ${zoneName()}` : '';
  show(byId('toolbar'), [
    part('title', [title, period], () =>
      el('.heading', {}, el('h2', {id: 'title'}, title), el('p.note', {}, period))),
    view.latest && part('window', [reader.window, reader.lastWindow, choice.window], () => windowPicker(reader, choice)),
    (view !== homeView || app.viewers.length > 1) && part('viewer', [viewer.id, viewer.role], () => viewerPicker(viewer)),
  ]);
}

function drawTabs(name, reader) {
  show(byId('views'), viewsFor(reader).map(([key, {title}]) => part(key, [location.hash, name], () =>
    el('a', {id: `view-${key}`, href: hashOf({view: key}), 'aria-current': key === name ? 'page' : 'false'}, title))));
  document.title = `EVE: ${VIEWS.get(name).title}`;
  document.body.classList.toggle('at-home', name === 'home');
}

function showState(text, loading = false) {
  app.shown = '';
  show(byId('cards'), [part('state', [text], () => el(loading ? 'p.state.loading' : 'p.state', {}, text))]);
}

/** Gives the view to draw, with its reader; or shows why there is none. */
async function openView(choice) {
  if (!app.status?.network) {
    drawTabs(viewNameOf(choice));
    return showState('Waiting for the network to answer…', !app.loss);
  }
  app.viewers ??= await source.read('viewers', 0, '', '');
  if (!viewerOf(choice)) {
    drawTabs(viewNameOf(choice));
    show(byId('toolbar'), [part('viewer', [choice.as], () => viewerPicker())]);
    return showState(`This page holds no identity named ${choice.as}.`);
  }
  const name = viewNameOf(choice, readerFor(null, choice));
  const view = VIEWS.get(name);
  const reader = readerFor(view, choice);
  drawTabs(name, reader);
  if (!app.status.progress && !view.followsStatus) {
    return app.status.turned_away ? showState('The ledger shows nothing to this identity.')
      : showState('Waiting for the network to answer…', !app.loss);
  }
  return {name, view, reader};
}

/** Draws what is chosen. A later call makes an earlier one's result void. */
async function draw() {
  const RETRY_MILLIS = 3000;
  const SLOW_MILLIS = 300;
  const turn = ++app.turn;
  const {hash} = location;
  const choice = chosen();
  const frame = JSON.stringify([choice.view, choice.as, choice.window, choice.month]);
  const subject = frame + choice.prosumer;
  let slow;
  try {
    const opened = await openView(choice);
    if (!opened || turn !== app.turn) return;
    const {name, view, reader} = opened;
    app.view = view;
    // A newer status may begin another turn long before a slow read ends. Picking a prosumer keeps the table.
    slow = setTimeout(() => {
      if (location.hash !== hash || app.shown.startsWith(frame) || app.failure) return;
      drawToolbar(view, reader, choice);
      showState('Reading…', true);
    }, SLOW_MILLIS);
    const [record, parts] = await Promise.all([view.latest && reader.record(), view.parts(reader, choice)]);
    if (turn !== app.turn) return;
    downloads.owner = reader.viewer.role === 'all' ? 'demo' : reader.viewer.id;
    drawToolbar(view, reader, choice, record);
    show(byId('cards'), parts.flat().filter(Boolean).map(each => ({...each, key: `${name}/${each.key}`})));
    Object.assign(app, {shown: subject, failure: ''});
    byId('footer').textContent = `Network ${app.status.network.slice(0, 16)}. Money is in ${
      place.currency || "the market's currency"}. Charts by Apache ECharts.`;
  } catch (failure) {
    if (turn !== app.turn) return;
    app.failure = failure.message;
    if (app.shown !== subject) {
      if (app.viewers) drawToolbar(app.view, readerFor(app.view, choice), choice);
      showState('This view cannot be shown now.');
    }
    if (!(failure instanceof ReadFailure)) throw failure;
    setTimeout(() => turn === app.turn && refresh(), RETRY_MILLIS);
  } finally {
    clearTimeout(slow);
    drawAlerts();
  }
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

function hear(status, loss) {
  Object.assign(app, {status, loss});
  settleIn(status?.community);
  drawAlerts();
  // What is drawn from the status alone must not wait behind a read that hangs.
  if (app.view?.followsStatus) draw();
  else refresh();
}

addEventListener('hashchange', draw);
// An idle ledger brings no new status, though what is due changes with time.
setInterval(refresh, Reader.REFRESH_MILLIS);
draw();
source.listen(status => hear(status.network ? status : null, ''), loss => hear(app.status && outOfTouch(app.status), loss));
