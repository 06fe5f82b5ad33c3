// Tables and their CSV files. A column is {title, value(row), show(value, row)}: the file takes the
// value, and the page what show makes of it. With a `heading`, the page has that for the title.

const textColumn = (title, value, show) => ({title, value, show});
const numberColumn = (title, value, decimals = 0) =>
  ({title, value, numeric: true, show: figure => number(figure, decimals)});

/** A column that a phone has no room for. The file has it all the same. */
const minor = column => ({...column, minor: true});
const classesOf = column => (column.numeric ? '.numeric' : '') + (column.minor ? '.minor' : '');

// A spreadsheet may begin a cell at the start, or after another separator than ours. It skips
// blanks and quotes before it looks for the sign of a formula.
const FORMULA = /(^|[;\t\r\n])(?=[\p{Z}\p{C}"]*[-=+@＝＋－＠])/gu;

function csvCell(value) {
  if (typeof value === 'number') {
    return Number.isFinite(value) ? String(Number(value.toPrecision(15))) : '';
  }
  const text = String(value ?? '').replace(FORMULA, "$1'");
  return /[",;\t\r\n]|^ | $/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function csv(columns, rows) {
  return [columns.map(column => column.title), ...rows.map(row => columns.map(c => c.value(row)))]
      .map(cells => cells.map(csvCell).join(',') + '\r\n').join('');
}

/** In whose name the page reads, and so whose its files are unless they say otherwise. */
const downloads = {owner: ''};

function saveFile(owner, name, blob) {
  const href = URL.createObjectURL(blob);
  el('a', {href, download: `eve-${owner.replace(/[^\p{L}\p{N}_-]+/gu, '_')}-${name}`}).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** A button that saves what `rows` gives at the time. One member's file names it in each row too. */
function csvButton(name, columns, rows, member) {
  const named = member ? [...columns, textColumn('Member', () => member)] : columns;
  // Without the byte order mark, Excel reads UTF-8 as another encoding.
  const save = () => saveFile(member ?? downloads.owner, `${name}.csv`,
      new Blob(['\ufeff', csv(named, rows())], {type: 'text/csv'}));
  return el('button.csv', {type: 'button', title: 'Download as CSV', onclick: save}, 'CSV');
}

/** Tells whether a text has every word of a query. `bus 8` and `bus8` ask for that bus, and not for 89. */
function matches(text, query) {
  const lower = text.toLowerCase();
  return query.toLowerCase().replace(/\bbus\s+(?=\d)/g, 'bus').split(/\s+/)
      .every(term => (/^bus\d+$/.test(term) ? lower.split(' ') : lower).includes(term));
}

/** Each table's search, order and page, which outlast its rebuilding. */
const tableStates = new Map();
const collator = new Intl.Collator('en', {numeric: true});

function sorted(rows, column, direction) {
  if (!column) return rows;
  const compare = column.numeric
    ? (a, b) => (a ?? -Number.MAX_VALUE) - (b ?? -Number.MAX_VALUE)
    : (a, b) => collator.compare(a ?? '', b ?? '');
  return [...rows].sort((a, b) => direction * compare(column.value(a), column.value(b)));
}

function tableRow(columns, row) {
  return el('tr', {}, columns.map(column => {
    const value = column.value(row);
    return el('td' + classesOf(column), {'data-title': column.heading ?? column.title},
        column.show ? column.show(value, row) : value);
  }));
}

/**
 * A card with a table that can be sorted, paged and saved. With `search`, a function from a row to
 * its text, it can also be searched. `extra` rows stand below every page, and `total`
 * below those; the file gets all but the total.
 */
function tableCard({columns, rows, file, member, search, extra = [], total, empty, pageSize = 12, ...head}, ...after) {
  if (!tableStates.has(head.id)) tableStates.set(head.id, {query: '', page: 0, direction: 1});
  const state = tableStates.get(head.id);
  const body = el('');
  const found = () =>
    sorted(rows.filter(row => !search || matches(search(row), state.query)), columns[state.column], state.direction);
  const change = news => {
    const focused = document.activeElement.id;
    Object.assign(state, news);
    fill();
    if (focused) document.getElementById(focused)?.focus({preventScroll: true});
  };
  const heading = (column, k) => el('th' + classesOf(column),
      state.column === k ? {'aria-sort': state.direction > 0 ? 'ascending' : 'descending'} : {},
      el('button', {
        id: `${head.id}-sort-${k}`,
        onclick: () => change({column: k, direction: state.column === k ? -state.direction : 1, page: 0}),
      }, column.heading ?? column.title));
  const turn = (label, page, disabled) =>
    el('button', {id: `${head.id}-${label}`, disabled, onclick: () => change({page})}, label);

  function fill() {
    const all = found();
    const pages = Math.ceil(all.length / pageSize);
    const page = Math.max(0, Math.min(state.page, pages - 1));
    const shown = all.slice(page * pageSize, (page + 1) * pageSize);
    body.replaceChildren(all.length === 0
      ? emptyState(rows.length ? 'Nothing matches this search.' : empty)
      : el('', {},
          el('.scroll', {tabIndex: 0}, el('table', {},
              el('thead', {}, el('tr', {}, columns.map(heading))),
              el('tbody', {}, shown.map(row => tableRow(columns, row))),
              total && el('tfoot', {}, [...extra, total].map(row => tableRow(columns, row))))),
          pages > 1 && el('.pager', {},
              el('span.note', {}, `${number(page * pageSize + 1)} to ${
                number(page * pageSize + shown.length)} of ${number(all.length)}`),
              turn('Previous', page - 1, page === 0), turn('Next', page + 1, page === pages - 1))));
  }

  fill();
  const tools = [
    search && el('input', {
      id: `${head.id}-search`, type: 'search', value: state.query, placeholder: 'Search',
      'aria-label': 'Search', oninput: event => change({query: event.target.value, page: 0}),
    }),
    rows.length > 0 && csvButton(file ?? head.id, columns, () => [...found(), ...extra], member),
  ];
  return card({...head, tools}, body, after);
}
