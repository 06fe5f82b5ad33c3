// The frame of a member's own page. Its link has the token after the #.

const REFRESH_MILLIS = 300000;
const RETRY_MILLIS = 5000;
const portal = {month: '', turn: 0, shown: null, timer: 0};
const byId = id => document.getElementById(id);

/** Throws an error with the server's words, and its status if it answered. */
async function ask(path) {
  const token = location.hash.replace(/[^0-9a-f]/g, '');
  const answer = await fetch(path, {headers: {Authorization: `Bearer ${token}`}}).catch(() => null);
  if (answer?.ok) return answer;
  // A proxy answers with a page of its own where the portal is down.
  const own = answer?.headers.get('Content-Type')?.startsWith('text/plain') && answer.status !== 502;
  throw Object.assign(new Error(own ? await answer.text() : 'Your community cannot be reached just now.'), {status: answer?.status});
}

async function saveInvoice(member, {month, number: serial}) {
  try {
    saveFile(member, `invoice-${month}.pdf`, await (await ask(`invoice/${serial}`)).blob());
    showAlert('');
  } catch (failure) {
    showAlert(failure.message);
    byId('alert').scrollIntoView();
  }
}

function showHome(home) {
  settleIn(home.community);
  document.title = `${home.member}: ${place.name}`;
  show(byId('toolbar'), [part('title', [home.member], () =>
    el('.heading', {}, el('h2', {id: 'title'}, home.member), el('p.note', {}, place.name)))]);
  show(byId('cards'), homeParts(home, {live: true, onMonth: month => load(month), onInvoice: home.pdfs && saveInvoice}));
  byId('footer').textContent = `These are your community's figures as of ${moment(home.now_millis)}, ${
    zoneName()}. Keep this link to yourself: whoever has it sees this page.`;
}

function showNothing(text, loading) {
  portal.shown = null;
  byId('footer').textContent = '';
  show(byId('cards'), [part('state', [text], () => el(loading ? 'p.state.loading' : 'p.state', {}, text))]);
}

async function load(month = portal.month) {
  const turn = ++portal.turn;
  clearTimeout(portal.timer);
  portal.month = month;
  let wait = REFRESH_MILLIS;
  try {
    const home = await (await ask(`home/${monthNumber(month)}`)).json();
    if (turn !== portal.turn) return;
    showAlert('');
    showHome(portal.shown = home);
  } catch (failure) {
    if (turn !== portal.turn) return;
    const final = [401, 404].includes(failure.status);
    if (final) show(byId('toolbar'), []);
    else wait = RETRY_MILLIS;
    if (final || !portal.shown) showNothing(failure.message, !final);
    showAlert(portal.shown ? `${failure.message} What you see is from ${moment(portal.shown.now_millis)}.` : '');
  }
  portal.timer = setTimeout(load, wait);
}

document.body.classList.add('at-home');
addEventListener('hashchange', () => location.reload());
document.addEventListener('visibilitychange', () => document.hidden || load());
load();
