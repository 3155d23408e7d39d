#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "lib/profiles/drafting/mib.h"
#include "lib/profiles/raw_values.h"

// What each part of a draft is made from, and what it makes.
namespace bdawatch::drafting {

// A MIB, and perhaps a recording of a healthy unit. Both must outlive it.
class DraftInput {
 public:
  using Rows = std::vector<std::pair<Oid, profiles::RawValue>>;

  DraftInput(const Mib& mib, const profiles::RawValues* recording);

  const Mib& mib() const { return mib_; }
  bool has_recording() const { return recording_ != nullptr; }
  // Whether the MIB speaks more of radio than of power.
  bool amplifies() const { return amplifies_; }

  // The recorded values at or under `oid`, by index.
  Rows Recorded(const Oid& oid) const;

  // Whether there is a recording, and it lacks `object`.
  bool Lacks(const MibObject& object) const;

  // A column's OID, or a scalar's with its index: the recorded one, or else 0.
  std::string PointOf(const MibObject& object) const;

  // "at: POINT" for a scalar, and "`column_key`: POINT" for a column.
  std::string Place(const MibObject& object, std::string_view column_key) const;

 private:
  const Mib& mib_;
  const profiles::RawValues* recording_;
  bool amplifies_ = false;
};

// One entry of a list in the profile.
struct Proposal {
  const MibObject* object = nullptr;
  // The signal, reading or switch.
  std::string target;
  // The inside of its flow mapping.
  std::string keys;
  // What a person must check. If there is anything, the entry is marked REVIEW.
  std::vector<std::string> doubts;
  // What is known besides.
  std::string note;
  // It must not take effect until a person has checked or completed it.
  bool commented_out = false;
  // Among those with one target, the lowest is the likeliest.
  int rank = 0;
};

// Signals from states, flags, lists of active alarms, and rows that the recording names.
std::vector<Proposal> ProposeSignals(const DraftInput& input);

// Columns of dry contacts.
std::vector<Proposal> ProposeInputs(const DraftInput& input);

// Rules from pairs of notifications, and from those that carry a severity.
std::vector<Proposal> ProposeTraps(const DraftInput& input);

// Readings of the unit and of its bands.
std::vector<Proposal> ProposeReadings(const DraftInput& input);

std::vector<Proposal> ProposeSwitches(const DraftInput& input);

// A control for a writable gain or switch, always commented out.
std::optional<Proposal> ProposeControl(const DraftInput& input, const Proposal& source);

inline Oid ParentOf(const MibObject& object) { return {object.oid.begin(), object.oid.end() - 1}; }

}  // namespace bdawatch::drafting
