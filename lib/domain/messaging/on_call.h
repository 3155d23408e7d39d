#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "lib/model/directory.h"

// Works out who is on call. rota.proto has the rules.
namespace bdawatch::messaging {

// Reads one of a rota's times. A date alone is the day's start or, with `is_end`, its end.
absl::StatusOr<absl::CivilSecond> ParseRotaTime(const std::string& text, bool is_end = false);

// One valid rota, read once for many questions. Both arguments must outlive it. A recipient who has
// been removed is on call for nobody, so their turns are gaps.
class RotaSchedule {
 public:
  RotaSchedule(const Directory& directory, const v1::Rota& rota);

  // Without its times. Null outside the rota's hours.
  std::optional<v1::Turn> At(absl::Time time) const;

  // In order, and cut to fit.
  std::vector<v1::Turn> Between(absl::Time from, absl::Time to) const;

  // The first gap before `to`, in words that do not change from minute to minute; empty if there is
  // none.
  std::string DescribeGap(absl::Time now, absl::Time to) const;

 private:
  struct DatedOverride {
    absl::Time from;
    absl::Time to;
    std::string recipient;
  };

  v1::Turn Planned(absl::Time time) const;
  std::vector<absl::Time> Boundaries(absl::Time from, absl::Time to) const;

  const Directory& directory_;
  const v1::Rota& rota_;
  const v1::RotaCalendar& calendar_;
  const absl::TimeZone zone_;
  v1::DutyHours hours_;
  std::optional<absl::CivilSecond> starts_;
  std::vector<DatedOverride> overrides_;
};

}  // namespace bdawatch::messaging
