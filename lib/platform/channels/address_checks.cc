#include "lib/platform/channels/address_checks.h"

#include <arpa/inet.h>

#include <algorithm>
#include <array>
#include <cstdint>

#include "absl/strings/ascii.h"
#include "lib/base/text.h"
#include "lib/net/address.h"

namespace bdawatch::channels {
namespace {

bool IsSecure(const Url& url) {
  const absl::StatusOr<HostPort> server = ParseHostPort(url.authority, 0);
  return server.ok() && url.user_info.empty() &&
         (url.scheme == "https" || (url.scheme == "http" && IsLoopback(server->host)));
}

std::string HostOfUrl(const std::string& url) {
  return absl::AsciiStrToLower(
      ParseHostPort(SplitUrl(url).value_or(Url()).authority, 0).value_or(HostPort()).host);
}

// RFC 1918, 3927, 4193, 6598, 6762 and 8375.
bool IsPrivateHost(const std::string& host) {
  if (IsLoopback(host)) return true;
  std::array<uint8_t, 16> ip{};
  if (inet_pton(AF_INET, host.c_str(), ip.data()) == 1) {
    return ip[0] == 10 || (ip[0] == 172 && ip[1] / 16 == 1) || (ip[0] == 192 && ip[1] == 168) ||
           (ip[0] == 169 && ip[1] == 254) || (ip[0] == 100 && ip[1] / 64 == 1);
  }
  if (inet_pton(AF_INET6, host.c_str(), ip.data()) == 1) return ip[0] >= 0xfc;
  constexpr std::array kLocalZones = {".local", ".internal", ".home.arpa", ".localhost"};
  return host.find('.') == std::string::npos ||
         std::ranges::any_of(kLocalZones, [&](const char* zone) { return host.ends_with(zone); });
}

}  // namespace

void CheckUrl(const std::string& path, const std::string& text, Problems& problems) {
  const Url url = SplitUrl(text).value_or(Url());
  if ((url.scheme != "http" && url.scheme != "https") || !ParseHostPort(url.authority, 0).ok())
    problems.Add(path, "must be an http:// or https:// URL, with no spaces");
  problems.RequireAtMost(path, text, 2000);
}

void CheckSecureUrl(const std::string& path, const std::string& text, Problems& problems) {
  if (!IsSecure(SplitUrl(text).value_or(Url())))
    problems.Add(path, "write https://HOST[:PORT][/PATH]");
  problems.RequireAtMost(path, text, 2000);
}

void CheckBaseUrl(const std::string& path, const std::string& text, Problems& problems) {
  const Url url = SplitUrl(text).value_or(Url());
  if (!IsSecure(url) || url.rest.size() > 1) problems.Add(path, "write https://HOST[:PORT]");
}

void CheckCaPem(const std::string& path, const std::string& pem, Problems& problems) {
  if (!pem.empty() && pem.find("-----BEGIN CERTIFICATE-----\n") == std::string::npos)
    problems.Add(path, "paste the certificate itself, with its lines, after `ca_pem: |`");
  problems.RequireAtMost(path, pem, 20'000);
}

bool TwilioMayReach(const v1::Twilio& account, const std::string& url) {
  const std::string host = HostOfUrl(url);
  return !IsPrivateHost(host) || (IsLoopback(host) && IsLoopback(HostOfUrl(account.base_url())));
}

void CheckMailbox(const std::string& path, const std::string& address, Problems& problems) {
  const auto allowed = [](char c) {
    return absl::ascii_isalnum(c) || std::string_view("@.+-_'=%").find(c) != std::string_view::npos;
  };
  if (problems.Require(path, address) &&
      (address.size() > 254 || std::ranges::count(address, '@') != 1 || address.starts_with('@') ||
       address.ends_with('@') || !std::ranges::all_of(address, allowed))) {
    problems.Add(path, Quote(address) + " is not one plain address, like shop@example.org");
  }
}

}  // namespace bdawatch::channels
