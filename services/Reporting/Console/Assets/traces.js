import { find } from "./shared.js";

await new Promise(onload => document.head.append(Object.assign(document.createElement("script"), { src: "/assets/echarts.js", onload })));

export const margins = { left: 90, right: 20, top: 42, bottom: 40 };

let chart;

const median = values => values.toSorted((a, b) => a - b)[values.length >> 1] ?? 0;

const roundUp = value => [1, 2, 5, 10].map(step => step * 10 ** Math.floor(Math.log10(value))).find(round => round >= value);

function clock(seconds, span) {
  if (span < 120) return `${+seconds.toFixed(2)} s`;
  return `${Math.floor(seconds / 3600)}:${new Date(1000 * seconds).toISOString().slice(14, 19)}`;
}

/** Draws the traces one below the other. Without `spacing`, the usual trace fills its row. */
export function draw({ from, stepSeconds, traces, marks }, { spacing, gain = 1, span } = {}) {
  if (!chart) {
    chart = echarts.init(find("#traces"));
    new ResizeObserver(() => chart.resize()).observe(find("#traces"));
  }
  const present = traces.map(trace => trace.values.filter(value => value !== null));
  const apart = spacing ?? roundUp(Math.max(1, median(present.map(values => Math.max(...values) - Math.min(...values)))) / gain);
  const [min, max] = span ?? [from, from + stepSeconds * (traces[0]?.values.length ?? 1)];
  const series = traces.map((trace, row) => {
    const middle = median(present[row]);
    return {
      type: "line", showSymbol: false, silent: true, lineStyle: { width: 1, color: row % 2 ? "#0072b2" : "#30363d" },
      data: trace.values.map((value, i) => [from + i * stepSeconds, value === null ? null : (value - middle) / apart - row]),
    };
  });
  const markLine = {
    symbol: "none", silent: true, lineStyle: { color: "#d55e00" },
    label: { show: marks.length <= 12, color: "#a04600", width: 160, overflow: "truncate", formatter: mark => mark.name },
    data: marks.map(mark => ({ xAxis: mark.time, name: mark.label })),
  };
  chart.setOption({
    animation: false,
    grid: { ...margins, outerBoundsMode: "none" },
    title: { text: `Rows are ${apart} µV apart; positive is up`, right: 10, top: 0, textStyle: { fontSize: 12, fontWeight: "normal" } },
    xAxis: {
      min, max, splitLine: { show: false }, axisLine: { onZero: false },
      axisLabel: { showMinLabel: false, showMaxLabel: false, formatter: time => clock(time, max - min) },
    },
    yAxis: {
      min: -traces.length, max: 1, interval: 1, splitLine: { show: false }, axisLine: { show: false }, axisTick: { show: false },
      axisLabel: { width: 80, overflow: "truncate", formatter: row => traces[-row]?.name ?? "" },
    },
    series: [...series, { type: "line", data: [], markLine }],
  }, { notMerge: true });
}
