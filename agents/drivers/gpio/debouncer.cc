#include "agents/drivers/gpio/debouncer.h"

#include <algorithm>

namespace bdawatch::gpio {

void Debouncer::Add(bool high) {
  run_ = high == last_sample_ ? std::min(run_ + 1, steady_) : 1;
  last_sample_ = high;
  if (run_ < steady_) {
    unsteady_ = std::min(unsteady_ + 1, patience_);
    if (unsteady_ == patience_) level_.reset();
    return;
  }
  unsteady_ = 0;
  level_ = high;
  if (!pulse_ && taken_ && level_ != taken_) pulse_ = level_;
}

std::optional<bool> Debouncer::Take() {
  taken_ = Next();
  pulse_.reset();
  return taken_;
}

}  // namespace bdawatch::gpio
