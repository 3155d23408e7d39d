#include "lib/domain/reports/pdf/trend_charts.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "lib/domain/coverage/timeline.h"

namespace bdawatch::reports {
namespace {

using Trend = google::protobuf::RepeatedPtrField<v1::MonthTrend>;

constexpr double kBarLabelHeight = 10;
constexpr double kBarWidthShare = 0.6;
constexpr Style kBarLabel{.size = 6.5, .align = Align::kCenter};

struct Share {
  const char* label;
  Color color;
};
// From the bottom of a bar up. Their order and lightness tell them apart on a photocopy.
constexpr std::array<Share, 5> kShares = {{{"Up", 0x7FB592},
                                           {"Outage", kRed},
                                           {"Planned", kNavy},
                                           {"Unknown", 0xD9A441},
                                           {"Unmonitored", kWash}}};

std::array<double, kShares.size()> SecondsByShare(const v1::Availability& time) {
  return {time.up_seconds(), time.down_seconds(), time.planned_seconds(),
          time.unknown_seconds() - time.unmonitored_seconds(), time.unmonitored_seconds()};
}

// Draws the axis and the months, and calls `draw_bar` with each month and the space for its bar.
// That returns the bar's label and its top.
void DrawBars(const Trend& trend, double height, Document& document, const auto& draw_bar) {
  const Box box = document.Reserve(height + 2 * kBarLabelHeight + 3);
  Canvas& canvas = document.canvas();
  const double step = box.width / std::max(trend.size(), 1);
  const double base = box.y + kBarLabelHeight + height;
  double x = box.x;
  for (const v1::MonthTrend& month : trend) {
    const auto [label, top] = draw_bar(month, Box{x + step * (1 - kBarWidthShare) / 2,
                                                  base - height, step * kBarWidthShare, height});
    canvas.Write(label, {x, top - kBarLabelHeight, step}, kBarLabel);
    canvas.Write(month.month(), {x, base + 3, step}, kBarLabel);
    x += step;
  }
  canvas.Line({box.x, base, box.width, 0}, kGray, 0.6);
}

void DrawShareKey(Document& document) {
  constexpr double kSwatch = 7;
  constexpr double kItemWidth = 76;
  Box at = document.Reserve(kBarLabelHeight);
  for (const Share& share : kShares) {
    document.canvas().Fill({at.x, at.y + 1, kSwatch, kSwatch}, share.color);
    document.canvas().Outline({at.x, at.y + 1, kSwatch, kSwatch}, kGray, 0.4);
    document.canvas().Write(share.label, {at.x + kSwatch + 3, at.y, kItemWidth}, {.size = 7});
    at.x += kItemWidth;
  }
}

bool HasAnyTime(const v1::MonthTrend& month) {
  return std::ranges::any_of(SecondsByShare(month.availability()),
                             [](double each) { return each > 0; });
}

}  // namespace

void DrawTrend(const Trend& trend, Document& document) {
  Canvas& canvas = document.canvas();
  document.Heading("Time in service, with the share that was seen to be up");
  DrawBars(trend, 80, document, [&](const v1::MonthTrend& month, const Box& bar) {
    if (!HasAnyTime(month)) return std::pair(std::string("no record"), bar.bottom());
    const auto seconds = SecondsByShare(month.availability());
    const double total = std::reduce(seconds.begin(), seconds.end());
    double y = bar.bottom();
    for (size_t i = 0; i < kShares.size(); ++i) {
      const double height = bar.height * seconds.at(i) / total;
      y -= height;
      canvas.Fill({bar.x, y, bar.width, height}, kShares.at(i).color);
    }
    canvas.Outline(bar, kGray, 0.4);
    const double up = coverage::Percentages(month.availability())[0];
    return std::pair(fmt::format("{:g}%", std::floor(up * 10) / 10), bar.y);
  });
  DrawShareKey(document);

  uint32_t most = 1;
  for (const v1::MonthTrend& month : trend) most = std::max(most, month.outages());
  document.Heading("Outages that began");
  DrawBars(trend, 45, document, [&](const v1::MonthTrend& month, const Box& bar) {
    const double height = bar.height * month.outages() / most;
    canvas.Fill({bar.x, bar.bottom() - height, bar.width, height}, kRed);
    return std::pair(HasAnyTime(month) ? std::to_string(month.outages()) : "no record",
                     bar.bottom() - height);
  });
}

}  // namespace bdawatch::reports
