// The page's use of Apache ECharts: one look for all charts, and their life cycle.

const FONT = getComputedStyle(document.body).fontFamily;
const NARROW_PIXELS = 520;

/** For each chart's element, the function from its width to its options. */
const chartOptions = new Map();
const chartResizes = new ResizeObserver(() => requestAnimationFrame(drawCharts));

function chart(label, options, height) {
  const element = el('.chart', {role: 'img', 'aria-label': label,
    style: height ? {minHeight: height + 'px'} : {}}, el('.canvas'));
  chartOptions.set(element, options);
  chartResizes.observe(element);
  return element;
}

/** Draws the charts that are new or resized, and frees those that have left the page. */
function drawCharts() {
  for (const [element, options] of chartOptions) {
    const drawn = echarts.getInstanceByDom(element.firstChild);
    const {clientWidth: width, clientHeight: height} = element.firstChild;
    if (!element.isConnected) {
      drawn?.dispose();
      chartResizes.unobserve(element);
      chartOptions.delete(element);
    } else if (width > 0 && (drawn?.getWidth() !== width || drawn.getHeight() !== height)) {
      drawn?.resize();
      (drawn ?? echarts.init(element.firstChild)).setOption({
        animation: false,
        textStyle: {fontFamily: FONT},
        grid: {left: 6, right: 18, top: 32, bottom: 26, containLabel: true},
        ...options(width),
      }, true);
    }
  }
}

/** A chart with a title, a legend, and its figures as a file. */
function chartCard({options, height, key, file, member, columns, rows, ...head}, ...after) {
  const tools = [head.tools, csvButton(file ?? head.id, columns, () => rows, member)];
  return card({...head, tools}, chart(head.title, options, height), key && legend(key), after);
}

const AXIS_TEXT = {color: COLOUR.muted, fontSize: 11};
const SPACED_LABELS = {...AXIS_TEXT, hideOverlap: true, padding: [0, 3]};

function categoryAxis(name, data, more = {}) {
  return {
    type: 'category', name, data, nameLocation: 'middle', nameGap: 27, nameTextStyle: AXIS_TEXT,
    axisLine: {onZero: false, lineStyle: {color: '#c5cdd9'}}, axisTick: {show: false},
    axisLabel: SPACED_LABELS, ...more,
  };
}

const tick = value => String(value).replace('-', '−').replace(/^−?\d{4,}$/, () => number(value));

function valueAxis(name, more = {}) {
  return {
    type: 'value', name, nameGap: 14, splitNumber: 4,
    nameTextStyle: {...AXIS_TEXT, align: 'left', padding: [0, 0, 0, -14]},
    axisLabel: {...AXIS_TEXT, formatter: tick}, splitLine: {lineStyle: {color: COLOUR.rule}}, ...more,
  };
}

/**
 * ECharts would write a tooltip's text as HTML, so it is always handed an element. It also copies
 * its data in depth, so a point refers to a node of a tree through a function, `subject`.
 */
function tooltip(trigger, describe) {
  return {
    trigger, confine: true, borderColor: COLOUR.rule, transitionDuration: 0,
    formatter: hit => {
      const [title, rows] = describe(hit);
      return el('.tip', {}, el('strong', {}, title), facts(rows));
    },
  };
}

/** A tooltip with the value of every series at one place on the axis. */
const axisTooltip = (format, title = hit => hit.name) => tooltip('axis', hits => [
  title(hits[0]),
  hits.filter(hit => Number.isFinite(hit.value)).map(hit =>
    [[el('i.swatch', {style: {background: hit.color}}), hit.seriesName], format(hit.value)]),
]);

const dayAxis = days => categoryAxis('Day', days.map(({date}) => `${Number(date.slice(8))}`));

const bars = (name, colour, data, more = {}) =>
  ({type: 'bar', name, color: colour, data, barMaxWidth: 46, ...more});

const line = (name, colour, data, more = {}) => ({
  type: 'line', name, color: colour, data, symbol: 'circle', symbolSize: 6,
  showSymbol: data.length <= 30, lineStyle: {width: 2}, ...more,
});

/** Axes that place a drawing, and are not shown. */
const hiddenAxis = (min, max, more = {}) => ({type: 'value', show: false, min, max, ...more});

/** The colour of a share from 0 to 1 on the viridis scale, which also reads in grey. */
const VIRIDIS = ['#440154', '#3b528b', '#21918c', '#5ec962', '#e5d825'];
const scaleColour = share => echarts.color.lerp(Math.max(0, Math.min(1, share)), VIRIDIS);
