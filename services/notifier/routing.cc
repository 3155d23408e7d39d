#include "services/notifier/routing.h"

#include "lib/vocabulary.h"
#include "services/store/registry.h"

namespace bdawatch::notifier {

bool ShouldHear(const v1::Recipient& recipient, const v1::Notice& notice) {
  return (notice.for_dispatch() || HearsEverything(recipient.role())) &&
         store::Covers(recipient, notice.site());
}

}  // namespace bdawatch::notifier
