// Tables and their CSV files. A column is {title, value(row), show(value, row)}: the file takes the
// value, and the page what show makes of it.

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

/** A button that saves what `rows` gives at the time. */
function csvButton(name, columns, rows) {
  const save = () => {
    // Without the byte order mark, Excel reads UTF-8 as another encoding.
    const href = URL.createObjectURL(new Blob(['\ufeff', csv(columns, rows())], {type: 'text/csv'}));
    el('a', {href, download: `eve-${name}.csv`}).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  };
  return el('button.csv', {type: 'button', title: 'Download as CSV', onclick: save}, 'CSV');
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
    return el('td' + classesOf(column), {},
        column.show ? column.show(value, row) : value);
  }));
}

/**
 * A card with a table that can be sorted, paged and saved. With `search`, a function from a row to
 * its text, it can also be searched. `total` is a last row, which the file does not get.
 */
function tableCard({columns, rows, file, search, total, empty, pageSize = 12, ...head}, ...after) {
  if (!tableStates.has(head.id)) tableStates.set(head.id, {query: '', page: 0, direction: 1});
  const state = tableStates.get(head.id);
  const body = el('');
  const found = () => {
    const terms = search ? state.query.toLowerCase().split(/\s+/).filter(Boolean) : [];
    const matches = rows.filter(row => terms.every(t => search(row).toLowerCase().includes(t)));
    return sorted(matches, columns[state.column], state.direction);
  };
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
      }, column.title));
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
              total && el('tfoot', {}, tableRow(columns, total)))),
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
    rows.length > 0 && csvButton(file ?? head.id, columns, found),
  ];
  return card({...head, tools}, body, after);
}
