// The page's building blocks. Text enters only as text nodes, so nobody's name can become markup.

/** Makes an element from 'tag.class.class', its properties, and children that may be lists. */
function el(selector, properties = {}, ...children) {
  const [tag, ...classes] = selector.split('.');
  const element = document.createElement(tag || 'div');
  element.classList.add(...classes.filter(Boolean));
  for (const [name, value] of Object.entries(properties)) {
    if (name === 'style') Object.assign(element.style, value);
    else if (name.includes('-') || name === 'role') element.setAttribute(name, value);
    else element[name] = value;
  }
  element.append(...children.flat(Infinity).filter(child => child || child === 0));
  return element;
}

/** A part of a view. It is built again only when one of the values that it rests on has changed. */
const part = (key, restsOn, build) => ({key, restsOn, build});

const shownParts = new WeakMap();

/** Shows these parts, and leaves the unchanged ones in place with their focus and their charts. */
function show(container, parts) {
  const before = shownParts.get(container) ?? new Map();
  const after = new Map();
  const focused = document.activeElement;
  for (const {key, restsOn, build} of parts.flat().filter(Boolean)) {
    const old = before.get(key);
    const same = old?.restsOn.length === restsOn.length
        && old.restsOn.every((value, k) => value === restsOn[k]);
    after.set(key, same ? old : {restsOn, element: build()});
  }
  const wanted = [...after.values()].map(shown => shown.element);
  [...container.children].filter(child => !wanted.includes(child)).forEach(child => child.remove());
  wanted.forEach((element, k) => {
    if (container.children[k] !== element) container.insertBefore(element, container.children[k]);
  });
  shownParts.set(container, after);
  if (focused?.id && !focused.isConnected) {
    document.getElementById(focused.id)?.focus({preventScroll: true});
  }
  drawCharts();
}

/** A titled box, `span` twelfths of the page wide. */
function card({id, span = 12, title, note, tools}, ...body) {
  return el(`section.card.span${span}`, {id},
      el('.card-head', {},
          el('', {}, el('h2', {}, title), note && el('p.note', {}, note)),
          tools && el('.tools', {}, tools)),
      body);
}

const emptyState = text => el('p.state', {}, text);

/** Tones are good, warn, bad and unknown, each with a sign as well as a colour; and plain. */
const badge = (tone, text) => el(`span.badge.${tone}`, {}, text);

/** A figure that is null, or could not be worked out, says that it is not known. */
function tile(id, label, value, unit, detail) {
  const known = (value ?? MISSING) !== MISSING;
  return el('.tile', {},
      el('.label', {}, label),
      el(known ? '.figure' : '.figure.unknown', {},
          el('span', {id}, known ? value : NOT_KNOWN), known && unit && el('small', {}, ' ' + unit)),
      el('.note', {}, detail));
}

/** Shows a headline's figure, with its brief as a badge. */
const headlineTile = (id, label, {figure, tone, brief}) => tile(id, label, figure, '', badge(tone, brief));

const tiles = (...items) => el('.tiles.span12', {}, items);

/** Lists {name, colour} or {name, mark}, where a mark is a shape from the style sheet. */
function legend(items) {
  return el('ul.legend', {}, items.filter(Boolean).map(({name, colour, mark = ''}) =>
    el('li', {}, el(`i.swatch.${mark}`, {style: colour ? {background: colour} : {}}), name)));
}

/** A list of choices, each [value, label] or {group, choices}. */
function select(id, label, choices, chosen, onChoice) {
  const option = choice => (choice.group
    ? el('optgroup', {label: choice.group}, choice.choices.map(option))
    : el('option', {value: choice[0], selected: choice[0] === chosen}, choice[1]));
  return el('select', {id, 'aria-label': label, onchange: event => onChoice(event.target.value)},
      choices.map(option));
}

const facts = rows => el('dl.facts', {},
    rows.filter(Boolean).map(([name, value]) => [el('dt', {}, name), el('dd', {}, value)]));

/** A list between two buttons. A step that is undefined leads nowhere. */
function stepper(id, label, list, previous, next, onChoice) {
  const step = (name, sign, to) => el('button', {id: `${id}-${name}`, 'aria-label': `The ${name} ${label.toLowerCase()}`,
    disabled: to === undefined, onclick: () => onChoice(to)}, sign);
  return el('.field', {}, el('label', {htmlFor: id}, label),
      el('.stepper', {}, step('previous', '‹', previous), list, step('next', '›', next)));
}

function monthPicker({month, first_month: first, last_month: last}, onChoice) {
  const months = [];
  for (const at = new Date(last); at >= new Date(first); at.setUTCMonth(at.getUTCMonth() - 1)) {
    months.push(iso(at.getTime()).slice(0, 7));
  }
  const k = months.indexOf(month);
  return stepper('month', 'Month', select('month', 'Month', months.map(each => [each, monthName(each)]), month, onChoice),
      months[k + 1], months[k - 1], onChoice);
}

/** Gives the number by which a server knows a month such as 2027-03; 0 is the present one. */
const monthNumber = month => (/^\d{4}-\d\d$/.test(month) ? Number(month.replace('-', '')) : 0);

function showAlert(text) {
  const banner = document.getElementById('alert');
  banner.hidden = !text;
  if (banner.textContent !== text) banner.textContent = text;
}
