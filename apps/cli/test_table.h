// Prints a judged test.
#pragma once

#include "bdawatch/v1/test_record.pb.h"

namespace bdawatch::cli {

// Its survey, its findings and its verdict.
void PrintTestRecord(const v1::JudgedTest& test);

}  // namespace bdawatch::cli
