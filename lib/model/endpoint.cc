#include "lib/model/endpoint.h"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "lib/base/status.h"
#include "lib/base/text.h"

namespace bdawatch {
namespace {

// Null if no protocol has it.
std::pair<const Protocol*, UrlScheme> FindScheme(const std::string& name) {
  for (const Protocol* protocol : kProtocols) {
    for (const UrlScheme& scheme : protocol->schemes) {
      if (scheme.name == name) return {protocol, scheme};
    }
  }
  return {};
}

absl::Status ReadAuthority(const std::string& authority, int default_port, Endpoint& endpoint) {
  const bool has_port = !ParseMac(authority);
  const size_t end = has_port ? std::min(authority.rfind(':'), authority.size()) : authority.size();
  const std::optional<std::string> mac = ParseMac(authority.substr(0, end));
  ASSIGN_OR_RETURN(endpoint.address,
                   ParseHostPort(mac ? "mac" + authority.substr(end) : authority, default_port));
  if (mac) endpoint.address.host = *mac;
  endpoint.by_mac = mac.has_value();
  return endpoint.address.port == 0 ? InvalidArgument("port 0 cannot be polled") : absl::OkStatus();
}

}  // namespace

absl::StatusOr<Endpoint> ParseEndpoint(std::string_view text) {
  const size_t question = std::min(text.find('?'), text.size());
  const Url url = SplitUrl(text.substr(0, question)).value_or(Url());
  const auto [protocol, scheme] = FindScheme(url.scheme);
  const bool local = scheme.location != Location::kNetwork;
  if (text.find('@') != std::string_view::npos ||
      (protocol != nullptr && !local && question < text.size())) {
    return InvalidArgument(
        "an endpoint takes no user, password or query; secrets go in a credential");
  }
  const std::string_view query = text.substr(std::min(question + 1, text.size()));
  text = text.substr(0, question);
  if (protocol == nullptr)
    return InvalidArgument("{} is not an endpoint; write {}", Quote(text), EndpointSyntax());
  Endpoint endpoint{.protocol = protocol,
                    .tls = scheme.tls,
                    .location = scheme.location,
                    .serial_line = scheme.serial_line};
  if (local) {
    endpoint.address.host = url.authority;
    // A path that is no unit id is checked as part of the name, so that the error quotes it.
    const bool has_unit = !url.authority.empty() && protocol->parse_unit_id != nullptr;
    ASSIGN_OR_RETURN(endpoint.settings,
                     scheme.parse_settings(url.authority + (has_unit ? "" : url.rest), query));
  } else {
    RETURN_IF_ERROR(ReadAuthority(url.authority, scheme.default_port, endpoint));
  }
  if (url.rest.empty() || url.rest == "/") return endpoint;
  if (protocol->parse_unit_id == nullptr) {
    return InvalidArgument("{} has a path; leave it out, since the profile says what to read",
                           Quote(text));
  }
  const absl::StatusOr<int> unit_id = protocol->parse_unit_id(url.rest.substr(1), scheme);
  if (!unit_id.ok())
    return InvalidArgument("{} has no valid unit id; {}", Quote(text), Message(unit_id.status()));
  endpoint.unit_id = *unit_id;
  return endpoint;
}

std::string EndpointSyntax() {
  std::vector<std::string_view> names;
  std::vector<std::string> local;
  for (const Protocol* protocol : kProtocols) {
    for (const UrlScheme& scheme : protocol->schemes) {
      if (scheme.location == Location::kNetwork) {
        names.push_back(scheme.name);
      } else {
        local.push_back(fmt::format("{}://{}", scheme.name, scheme.target));
      }
    }
  }
  return fmt::format("{}:// or {}://HOST[:PORT]; or on the agent's box {}",
                     fmt::join(names.begin(), names.end() - 1, "://, "), names.back(),
                     fmt::join(local, ", "));
}

std::optional<std::string> ParseMac(std::string_view text) {
  for (const std::string_view shape :
       {"xx:xx:xx:xx:xx:xx", "xx-xx-xx-xx-xx-xx", "xxxx.xxxx.xxxx"}) {
    const auto fits = [](char c, char wanted) {
      return wanted == 'x' ? absl::ascii_isxdigit(c) : c == wanted;
    };
    if (!std::ranges::equal(text, shape, fits)) continue;
    std::string mac;
    for (const char c : text) {
      if (!absl::ascii_isxdigit(c)) continue;
      if (mac.size() % 3 == 2) mac += ':';
      mac += absl::ascii_tolower(c);
    }
    return mac;
  }
  return std::nullopt;
}

absl::StatusOr<std::string> ParseFingerprint(std::string_view text) {
  std::string digits = absl::AsciiStrToLower(std::string(text));
  std::erase_if(digits, [](char c) { return c == ':' || c == ' '; });
  if (digits.size() == 64 && std::ranges::all_of(digits, absl::ascii_isxdigit)) return digits;
  return InvalidArgument("{} is not a SHA-256 fingerprint of 64 hex digits", Quote(text));
}

}  // namespace bdawatch
