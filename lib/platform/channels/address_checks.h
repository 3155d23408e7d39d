#pragma once

#include <string>

#include "bdawatch/v1/recipient.pb.h"
#include "lib/config/problems.h"

// Validates the URLs that people configure. A URL may hold a secret, so no problem quotes one.
namespace bdawatch::channels {

// HTTP or HTTPS.
void CheckUrl(const std::string& path, const std::string& text, Problems& problems);

// For a URL that is sent a secret: HTTPS, or HTTP to loopback.
void CheckSecureUrl(const std::string& path, const std::string& text, Problems& problems);

// The same, with no path.
void CheckBaseUrl(const std::string& path, const std::string& text, Problems& problems);

// A certificate authority in PEM, or nothing.
void CheckCaPem(const std::string& path, const std::string& pem, Problems& problems);

// False if the fleet's Twilio surely cannot post a key press to `url`, because its host is a
// private address or a local name. A stand-in for Twilio on this machine can reach loopback.
bool TwilioMayReach(const v1::Twilio& account, const std::string& url);

// Narrower than RFC 5322 allows, so that an address can go into a header or a command as it is.
void CheckMailbox(const std::string& path, const std::string& address, Problems& problems);

}  // namespace bdawatch::channels
