#include "lib/model/distance.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace bdawatch {

double KilometersBetween(const v1::Location& a, const v1::Location& b) {
  constexpr double kRadians = std::numbers::pi / 180;
  constexpr double kEarthRadiusKm = 6371;
  const auto haversine = [](double degrees) {
    return std::pow(std::sin(degrees * kRadians / 2), 2);
  };
  const double h = haversine(b.latitude() - a.latitude()) +
                   std::cos(a.latitude() * kRadians) * std::cos(b.latitude() * kRadians) *
                       haversine(b.longitude() - a.longitude());
  return 2 * kEarthRadiusKm * std::asin(std::sqrt(std::min(h, 1.0)));
}

}  // namespace bdawatch
