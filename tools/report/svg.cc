#include "tools/report/svg.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <iterator>
#include <span>
#include <utility>
#include <vector>

#include "src/text/text.h"
#include "src/text/utf8.h"

namespace updraft::report {
namespace {

constexpr double kPlotWidth = 640;
constexpr double kPlotHeight = 300;
constexpr double kPlotLeft = 80;
constexpr double kPlotRight = kPlotWidth - 28;
constexpr double kPlotTop = 34;
constexpr double kPlotBottom = kPlotHeight - 44;

// Okabe and Ito's, which stay apart for the colour-blind.
constexpr auto kLineColours =
    std::to_array<std::string_view>({"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00",
                                     "#56b4e9", "#000000", "#999999", "#b8a900"});

std::string TickLabel(double value, Axis::Unit unit) {
  if (unit == Axis::Unit::kShare) return fmt::format("{:.3g}%", value * 100);
  if (unit == Axis::Unit::kBytes && value < 0x1p63)
    return FormatBytes(static_cast<uint64_t>(value));
  for (const auto& [factor, suffix] : {std::pair{1e9, "G"}, {1e6, "M"}, {1e3, "k"}}) {
    if (value >= factor) return fmt::format("{:.3g}{}", value / factor, suffix);
  }
  return fmt::format("{:.3g}", value);
}

// Maps the values of an axis to positions.
struct Scale {
  double Place(double value) const {
    const double share = axis.is_logarithmic ? std::log(value / least) / std::log(most / least)
                                             : (value - least) / (most - least);
    return from + share * (to - from);
  }

  std::vector<double> Ticks() const {
    constexpr double kMostTicks = 7;
    const double radix = axis.unit == Axis::Unit::kBytes ? 2 : 10;
    std::vector<double> ticks;
    if (axis.is_logarithmic) {
      const auto first = static_cast<int>(std::ceil(std::log(least) / std::log(radix) - 1e-9));
      const auto last = static_cast<int>(std::floor(std::log(most) / std::log(radix) + 1e-9));
      for (int power = first; power <= last;
           power += 1 + static_cast<int>((last - first) / kMostTicks)) {
        ticks.push_back(std::pow(radix, power));
      }
      return ticks.size() < 2 ? std::vector{least, most} : ticks;
    }
    const double magnitude =
        std::pow(radix, std::floor(std::log(most / kMostTicks) / std::log(radix)));
    double step = magnitude;
    for (const double factor : {2, 5, 10}) {
      if (most / step > kMostTicks) step = factor * magnitude;
    }
    for (int index = 0; index * step <= most * (1 + 1e-9); ++index) {
      ticks.push_back(index * step);
    }
    return ticks;
  }

  const Axis& axis;
  double least;
  double most;
  double from;
  double to;
};

std::string SvgText(double x, double y, std::string_view anchor, std::string_view text) {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>)", x, y, anchor,
                     EscapeMarkup(text));
}

std::string SvgRect(double x, double y, double width, double height, std::string_view colour) {
  return fmt::format(R"(<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" fill="{}"/>)", x,
                     y, width, height, colour);
}

// The grid and the labels, beneath `content`.
std::string Framed(std::string_view title, const Scale& x, const Scale& y,
                   std::string_view content) {
  constexpr std::string_view kGridColour = "#e2e2e2";
  std::string svg = fmt::format(R"(<svg viewBox="0 0 {} {}" role="img" aria-label="{}">)",
                                kPlotWidth, kPlotHeight, EscapeMarkup(title));
  for (const double tick : x.Ticks()) {
    svg += SvgRect(x.Place(tick), kPlotTop, 1, kPlotBottom - kPlotTop + 4, kGridColour);
    svg += SvgText(x.Place(tick), kPlotBottom + 17, "middle", TickLabel(tick, x.axis.unit));
  }
  for (const double tick : y.Ticks()) {
    svg += SvgRect(kPlotLeft - 4, y.Place(tick), kPlotRight - kPlotLeft + 4, 1, kGridColour);
    svg += SvgText(kPlotLeft - 7, y.Place(tick) + 4, "end", TickLabel(tick, y.axis.unit));
  }
  svg += SvgText((kPlotLeft + kPlotRight) / 2, kPlotHeight - 6, "middle", x.axis.label);
  const std::string y_label = SvgText(-(kPlotTop + kPlotBottom) / 2, 12, "middle", y.axis.label);
  return svg + fmt::format(R"svg(<g transform="rotate(-90)">{}</g>{}</svg>)svg", y_label, content);
}

bool IsShown(double value, const Axis& axis) {
  return std::isfinite(value) && (value > 0 || !axis.is_logarithmic);
}

Scale ScaleOver(const Axis& axis, std::span<const double> values, double from, double to) {
  const auto [least, most] = std::ranges::minmax(values);
  if (axis.is_logarithmic) return {axis, least, std::max(most, 2 * least), from, to};
  return {axis, 0, most > 0 ? most : 1, from, to};
}

// From pale yellow through red to dark violet, so that it also reads in grey.
std::string HeatColour(double share) {
  constexpr std::array<std::array<double, 3>, 4> kStops = {
      {{255, 237, 160}, {253, 141, 60}, {200, 25, 60}, {50, 10, 80}}};
  const double place = std::clamp(share, 0.0, 1.0) * (kStops.size() - 1);
  const size_t stop = std::min(static_cast<size_t>(place), kStops.size() - 2);
  std::string colour = "#";
  for (size_t channel = 0; channel < 3; ++channel) {
    const double level = std::lerp(kStops[stop][channel], kStops[stop + 1][channel],
                                   place - static_cast<double>(stop));
    colour += fmt::format("{:02x}", std::lround(level));
  }
  return colour;
}

std::string ColourLegend(const Scale& colours) {
  constexpr int kSwatches = 24;
  constexpr double kSwatchWidth = 5;
  constexpr double kRight = kPlotRight - 44;
  constexpr double kLeft = kRight - kSwatches * kSwatchWidth;
  const Axis& axis = colours.axis;
  std::string svg = SvgText(kLeft - 5, 20, "end",
                            fmt::format("{}: {}", axis.label, TickLabel(colours.least, axis.unit)));
  for (int swatch = 0; swatch < kSwatches; ++swatch) {
    svg += SvgRect(kLeft + swatch * kSwatchWidth, 10, kSwatchWidth + 0.5, 12,
                   HeatColour(swatch / (kSwatches - 1.0)));
  }
  return svg + SvgText(kRight + 5, 20, "start", TickLabel(colours.most, axis.unit));
}

}  // namespace

std::string EscapeMarkup(std::string_view text) {
  std::string escaped;
  for (const char letter : EscapeUnprintable(text)) {
    const bool is_special = std::string_view("<>&\"'").find(letter) != std::string_view::npos;
    escaped += is_special ? fmt::format("&#{};", static_cast<int>(letter)) : std::string(1, letter);
  }
  return escaped;
}

std::string AsSvg(const LinePlot& plot) {
  std::vector<Series> shown = plot.series;
  std::vector<double> xs;
  std::vector<double> ys;
  for (Series& series : shown) {
    std::erase_if(series.points, [&](const auto& point) {
      return !IsShown(point.first, plot.x) || !IsShown(point.second, plot.y);
    });
    for (const auto& [x, y] : series.points) {
      xs.push_back(x);
      ys.push_back(y);
    }
  }
  if (xs.empty()) return "";
  if (plot.y.unit == Axis::Unit::kShare && std::ranges::max(ys) > 0.5) ys.push_back(1);
  const Scale x = ScaleOver(plot.x, xs, kPlotLeft, kPlotRight);
  const Scale y = ScaleOver(plot.y, ys, kPlotBottom, kPlotTop);

  std::string content;
  double legend_x = kPlotLeft;
  for (size_t index = 0; index < shown.size(); ++index) {
    const Series& series = shown[index];
    if (series.points.empty()) continue;
    const std::string_view colour = kLineColours[index % kLineColours.size()];
    std::string places;
    for (const auto& point : series.points) {
      places += fmt::format("{:.1f},{:.1f} ", x.Place(point.first), y.Place(point.second));
    }
    // A lone point is a line of no length, whose round ends make a dot.
    const bool is_dot = series.points.size() == 1;
    content += fmt::format(R"(<polyline points="{}{}" stroke="{}" stroke-width="{}"/>)", places,
                           is_dot ? places : "", colour, is_dot ? 9 : 2);
    if (series.name.empty()) continue;
    content +=
        SvgRect(legend_x, 11, 10, 10, colour) + SvgText(legend_x + 14, 20, "start", series.name);
    legend_x += 26 + 6.5 * static_cast<double>(series.name.size());
  }
  return Framed(plot.title, x, y, content);
}

std::string AsSvgFile(const LinePlot& plot) {
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}">)"
      "<style>text {{ font: 12px sans-serif; fill: #444; }} polyline {{ fill: none; }}</style>"
      "{2}{3}</svg>\n",
      kPlotWidth, kPlotHeight, SvgRect(0, 0, kPlotWidth, kPlotHeight, "#fff"), AsSvg(plot));
}

std::string AsSvg(const HeatMap& map) {
  std::vector<double> values;
  size_t rows = 0;
  for (const std::vector<double>& column : map.cells) {
    std::ranges::copy_if(column, std::back_inserter(values),
                         [](double value) { return value > 0; });
    rows = std::max(rows, column.size());
  }
  if (values.empty()) return "";
  const Axis colour_axis{map.colour.label, map.colour.unit, /*is_logarithmic=*/true};
  const Scale colours = ScaleOver(colour_axis, values, 0, 1);
  const double width = (kPlotRight - kPlotLeft) / static_cast<double>(map.cells.size());
  const double height = (kPlotBottom - kPlotTop) / static_cast<double>(rows);

  std::string content = ColourLegend(colours);
  for (size_t column = 0; column < map.cells.size(); ++column) {
    for (size_t row = 0; row < map.cells[column].size(); ++row) {
      const double value = map.cells[column][row];
      if (value <= 0) continue;
      // They overlap a little, or seams would show.
      content += SvgRect(kPlotLeft + width * static_cast<double>(column),
                         kPlotBottom - height * static_cast<double>(row + 1), width + 0.6,
                         height + 0.6, HeatColour(colours.Place(value)));
    }
  }
  return Framed(
      map.title, {map.x, map.x.is_logarithmic ? 1.0 : 0.0, map.x_end, kPlotLeft, kPlotRight},
      {map.y, map.y.is_logarithmic ? 1.0 : 0.0, map.y_end, kPlotBottom, kPlotTop}, content);
}

}  // namespace updraft::report
