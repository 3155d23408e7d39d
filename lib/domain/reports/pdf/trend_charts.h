#pragma once

#include "bdawatch/v1/logbook.pb.h"
#include "lib/domain/reports/pdf/document.h"

namespace bdawatch::reports {

// Two bar charts by month: how the buildings' time divided up, and how many outages began.
void DrawTrend(const google::protobuf::RepeatedPtrField<v1::MonthTrend>& trend, Document& document);

}  // namespace bdawatch::reports
