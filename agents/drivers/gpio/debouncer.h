#pragma once

#include <optional>

namespace bdawatch::gpio {

// Turns a line's evenly spaced samples into the levels to report.
class Debouncer {
 public:
  // A level counts after `steady` equal samples in a row. After `patience` samples in which none
  // does, the line is chattering.
  Debouncer(int steady, int patience) : steady_(steady), patience_(patience) {}

  void Add(bool high);

  // Null before the first steady level, and while the line chatters. A level that came and went
  // since the last call is returned first, so that no pulse is lost between polls.
  std::optional<bool> Take();

  // Whether Take() would now return something else than it last did.
  bool changed() const { return Next() != taken_; }

  // True until the line has first been steady, or been found to chatter.
  bool starting() const { return !level_ && unsteady_ < patience_; }

 private:
  std::optional<bool> Next() const { return pulse_ ? pulse_ : level_; }

  int steady_;
  int patience_;
  bool last_sample_ = false;
  int run_ = 0;
  int unsteady_ = 0;
  std::optional<bool> level_;
  std::optional<bool> taken_;
  // The first steady level other than `taken_` since it was taken.
  std::optional<bool> pulse_;
};

}  // namespace bdawatch::gpio
