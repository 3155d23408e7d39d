#pragma once

#include <map>
#include <string>

#include "absl/status/statusor.h"
#include "lib/profiles/raw_values.h"

namespace bdawatch::http {

// Returns what a person would see on a status page, within the limits of document.h. `text` is
// UTF-8. No script runs and nothing is fetched.
//
//   id=X                    the text of the element with that id
//   label=X                 the text beside X, in a table's row or a definition list
//   label=X.HEADING         in a row of several values, the one in that column
//   label=SECTION.X         for a label that the page repeats, the one under that heading
//   ....@src, ....@class    the images and the classes in that place
//
// A name that would fit two places has no value, so a changed layout cannot pass one off as the
// other. A page that asks for a password, or has no values, gives UNAUTHENTICATED.
absl::StatusOr<std::map<Point, profiles::RawValue>> ReadHtml(const std::string& page,
                                                             const std::string& text);

}  // namespace bdawatch::http
