// Where the data comes from: this file itself in a report, and the server otherwise.

class ReadFailure extends Error {
  constructor(message, missing = false) {
    super(message);
    this.missing = missing;
  }
}

async function unpack(id) {
  const text = atob(document.getElementById(id).textContent);
  const bytes = new Uint8Array(text.length);
  for (let k = 0; k < text.length; k++) bytes[k] = text.charCodeAt(k);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).json();
}

function reportSource() {
  const index = unpack('data-index');
  // The statements come after the scripts, so that a large report shows before they are parsed.
  const parsed = new Promise(resolve => addEventListener('DOMContentLoaded', resolve));
  return {
    listen: (onStatus, onLoss) => index.then(({status}) => onStatus(status),
        () => onLoss('This report cannot be unpacked. It is damaged, or the browser is too old.')),
    async read(kind, number, subject) {
      const at = (await index).documents[`${kind}/${number}/${subject}`];
      if (at === undefined) throw new ReadFailure('The report does not hold this.', true);
      if (kind === 'prosumers') await parsed;
      return unpack('data-' + at);
    },
  };
}

/**
 * Follows the server's status. A browser keeps at most six connections to one server, so one tab
 * holds the stream and tells the others. When it closes, the next one gets the lock.
 */
function followStatus(url, onNews) {
  const RETRY_MILLIS = 3000;
  const SILENCE_MILLIS = 12000;
  const LOST = 'The dashboard has stopped, or cannot be reached. What you see may be out of date. Trying again…';
  const REFUSED = 'The dashboard refuses this page. Too many are open, or it was started again and has printed a new link.';
  const tabs = new BroadcastChannel(url);
  let latest;
  let held;
  let silence;
  const hear = news => {
    clearTimeout(silence);
    silence = setTimeout(() => hear({loss: LOST}), SILENCE_MILLIS);
    if (news.status !== latest?.status || news.loss !== latest?.loss) onNews(latest = news);
  };
  const tell = news => {
    held = news;
    tabs.postMessage(news);
    hear(news);
  };
  const connect = () => {
    const events = new EventSource(url);
    events.onmessage = event => tell({status: event.data});
    events.addEventListener('beat', () => tell(held));
    events.onerror = () => {
      tell({loss: events.readyState === EventSource.CLOSED ? REFUSED : LOST});
      events.close();
      setTimeout(connect, RETRY_MILLIS);
    };
  };
  tabs.onmessage = ({data}) => (data ? hear(data) : held && tabs.postMessage(held));
  tabs.postMessage(null);
  navigator.locks.request(url, () => new Promise(connect));
}

function serverSource() {
  const token = new URLSearchParams(location.search).get('token');
  const url = (path, parameters) => `${path}?${new URLSearchParams({...parameters, token})}`;
  return {
    listen: (onStatus, onLoss) =>
      followStatus(url('events'), ({status, loss}) => (loss ? onLoss(loss) : onStatus(JSON.parse(status)))),
    async read(kind, number, subject, as) {
      const answer = await fetch(url('data/' + kind, {number, subject, as})).catch(() => {
        throw new ReadFailure('The dashboard cannot be reached.');
      });
      if (!answer.ok) throw new ReadFailure(await answer.text(), answer.status === 404);
      return answer.json();
    },
  };
}

const source = document.getElementById('data-index') ? reportSource() : serverSource();
const MAX_KEPT_DOCUMENTS = 300;
const keptDocuments = new Map();
const surveys = {open: 0, stamp: 0};

/** Gives a document, which is the very same object until its stamp changes. */
function read(kind, number, subject, as, stamp) {
  const key = JSON.stringify([kind, number, subject, as]);
  let kept = keptDocuments.get(key);
  if (!kept || kept.stamp !== stamp) {
    kept = {stamp, document: source.read(kind, number, subject, as)};
    kept.document.catch(() => keptDocuments.delete(key));
  }
  keptDocuments.delete(key);
  keptDocuments.set(key, kept);
  if (keptDocuments.size > MAX_KEPT_DOCUMENTS) keptDocuments.delete(keptDocuments.keys().next().value);
  return kept.document;
}

/**
 * What one viewer reads at one status. The role 'all' is the demo's: it reads the global ledger as
 * the driver, and each local ledger as its aggregator.
 */
class Reader {
  static WINDOWS_PER_PAGE = 24;
  static HISTORY_WINDOWS = 48;

  /** Bids and readings arrive without a notice, so a zone's are read again after this long. */
  static REFRESH_MILLIS = 15000;

  /** A month and the chores take many reads of the ledger, so they are read again after this long. */
  static SLOW_REFRESH_MILLIS = 60000;

  constructor(status, viewer, window, lastWindow) {
    Object.assign(this, {status, viewer, window, lastWindow});
    this.isStaff = ['all', 'admin', 'aggregator'].includes(viewer.role);
  }

  get(kind, number, subject, stamp, as = this.viewer.id) {
    return read(kind, number, subject, as, this.status.recorded ? 'recorded' : stamp);
  }

  /** Changes whenever one of these windows does. */
  changeIn(first, last) {
    const {changed, progress} = this.status;
    const heights = range(last - first + 1).map(k => changed[first + k] ?? 0);
    return [most(heights), ...[progress.bidding_window, progress.dispatched_through,
      progress.verified_through].map(edge => Math.max(first - 1, Math.min(last + 1, edge)))].join();
  }

  record() {
    return this.get('window', this.window, '', this.changeIn(this.window, this.window));
  }

  layout() {
    return this.get('layout', this.window, '', this.window <= this.status.progress.bidding_window);
  }

  zones() {
    return this.isStaff
      ? this.get('zones', this.window, '', this.changeIn(this.window, this.window)) : null;
  }

  books() {
    return this.isStaff ? this.get('books', 0, '', this.status.height) : null;
  }

  /** The demo's viewer of all is taken for the first zone's aggregator. */
  organisation() {
    return this.viewer.role === 'all' ? aggregatorOf(1) : this.viewer.aggregator;
  }

  /** Reads a home, a month or the chores; null where a report has left that out. */
  survey(kind, month, subject) {
    const as = this.viewer.role === 'all' ? this.organisation() : this.viewer.id;
    // While one is under way the stamp stands still, or a read of over a minute would never be shown.
    if (!surveys.open) surveys.stamp = Math.floor(Date.now() / Reader.SLOW_REFRESH_MILLIS);
    surveys.open++;
    return this.unlessLeftOut(this.get(kind, this.status.recorded ? 0 : monthNumber(month), subject, surveys.stamp, as))
        .finally(() => surveys.open--);
  }

  unlessLeftOut(document) {
    return document.catch(failure => {
      if (failure.missing && this.status.recorded) return null;
      throw failure;
    });
  }

  /** Gives the pages that hold the windows around this one, and those windows. */
  async history() {
    const size = Reader.WINDOWS_PER_PAGE;
    const last = Math.min(this.lastWindow, Math.max(Reader.HISTORY_WINDOWS, this.window + size));
    const first = Math.max(1, last - Reader.HISTORY_WINDOWS + 1);
    const firstPage = Math.floor((first - 1) / size);
    const pages = await Promise.all(range(Math.ceil(last / size) - firstPage).map(k => {
      const page = firstPage + k;
      return this.get('history', page, '', this.changeIn(page * size + 1, (page + 1) * size));
    }));
    return {pages, records: pages.flat().filter(({window}) => window >= first && window <= last)};
  }

  /** The aggregators whose local ledgers this viewer can open. */
  ownAggregators(layout) {
    return {all: layout.aggregators, aggregator: [this.viewer.id]}[this.viewer.role] ?? [];
  }

  kinds(aggregator) {
    return this.get('kinds', this.window, aggregator, 'dispatched', aggregator);
  }

  /** Gives null where a report has left the window's statements out. */
  prosumers(aggregator, record) {
    const tick = Math.floor(Date.now() / Reader.REFRESH_MILLIS);
    const stamp = record.stage === 'settled' ? this.changeIn(this.window, this.window) : record.stage + tick;
    return this.unlessLeftOut(this.get('prosumers', this.window, aggregator, stamp, aggregator));
  }

  async statement(prosumer, aggregator, record) {
    if (this.status.recorded) {
      return (await this.prosumers(aggregator, record))?.find(({id}) => id === prosumer);
    }
    const as = this.viewer.role === 'all' ? aggregator : this.viewer.id;
    return this.get('statement', this.window, prosumer, this.status.height, as);
  }
}
