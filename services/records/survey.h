#pragma once

#include <string>
#include <vector>

#include "bdawatch/v1/coverage.pb.h"
#include "lib/floors.h"
#include "services/sheets/remarks.h"

namespace bdawatch::records {

inline constexpr size_t kMaxAreas = 20'000;
inline constexpr int kMaxGridSide = 200;
inline constexpr double kNoSignalDbm = -200;

// A survey's floors, in the file's order and not yet judged. The first has the warnings as its
// notes. They are of no use if it adds a problem.
std::vector<v1::Floor> ReadSurvey(const v1::SheetFile& file, sheets::Remarks& remarks);

// "Stair B (row 1, column 2)", or as much of that as it has.
std::string NameOf(const v1::Area& area);

// "-97 dBm" or "no signal".
std::string LevelText(double dbm);

}  // namespace bdawatch::records
