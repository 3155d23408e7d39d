#include "lib/webhook_signature.h"

#include <fmt/core.h>
#include <sodium.h>

#include "absl/strings/escaping.h"
#include "absl/strings/strip.h"

namespace bdawatch {

std::optional<std::string> WebhookKey(const std::string& secret) {
  absl::string_view encoded = secret;
  std::string key;
  if (!absl::ConsumePrefix(&encoded, "whsec_") || !absl::Base64Unescape(encoded, &key) ||
      key.size() < 24 || key.size() > 64)
    return std::nullopt;
  return key;
}

std::vector<std::string> SignWebhook(const std::string& key, const std::string& id, absl::Time now,
                                     const std::string& body) {
  const std::string timestamp = std::to_string(absl::ToUnixSeconds(now));
  const std::string content = fmt::format("{}.{}.{}", id, timestamp, body);
  std::string mac(crypto_auth_hmacsha256_BYTES, '\0');
  crypto_auth_hmacsha256_state state;
  crypto_auth_hmacsha256_init(&state, reinterpret_cast<const unsigned char*>(key.data()),
                              key.size());
  crypto_auth_hmacsha256_update(&state, reinterpret_cast<const unsigned char*>(content.data()),
                                content.size());
  crypto_auth_hmacsha256_final(&state, reinterpret_cast<unsigned char*>(mac.data()));
  return {"webhook-id: " + id, "webhook-timestamp: " + timestamp,
          "webhook-signature: v1," + absl::Base64Escape(mac)};
}

}  // namespace bdawatch
