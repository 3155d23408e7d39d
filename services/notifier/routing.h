#pragma once

#include "bdawatch/v1/notice.pb.h"
#include "bdawatch/v1/recipient.pb.h"

namespace bdawatch::notifier {

bool ShouldHear(const v1::Recipient& recipient, const v1::Notice& notice);

}  // namespace bdawatch::notifier
