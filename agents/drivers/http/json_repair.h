#pragma once

#include <string>
#include <string_view>

namespace bdawatch::http {

// Turns each malformed value of `json` into a string, so that it costs only that value. Firmware
// prints a failed sensor as nan, -inf, 1.#QNAN or nothing at all, and does not escape its labels.
// Brackets and commas are left alone, so a reply that was cut short is still invalid.
std::string QuoteBadValues(std::string_view json);

}  // namespace bdawatch::http
