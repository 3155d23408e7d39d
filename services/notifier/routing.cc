#include "services/notifier/routing.h"

#include <algorithm>

#include "lib/vocabulary.h"
#include "services/store/registry.h"

namespace bdawatch::notifier {

bool ShouldHear(const v1::Recipient& recipient, const v1::Notice& notice) {
  if (notice.site().id().empty()) return recipient.role() == "radio_shop";
  return (notice.for_dispatch() || HearsEverything(recipient.role()) ||
          std::ranges::count(notice.also_for(), recipient.role()) > 0) &&
         store::Covers(recipient, notice.site());
}

}  // namespace bdawatch::notifier
