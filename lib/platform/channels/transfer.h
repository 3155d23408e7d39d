#pragma once

#include <curl/curl.h>

#include <memory>
#include <stop_token>
#include <string>
#include <vector>

#include "absl/time/time.h"

namespace bdawatch::channels {

// One libcurl transfer, with the settings that every channel wants.
class Transfer {
 public:
  struct Result {
    // Empty on success. It never holds the URL.
    std::string error;
    // The server's last status code, or 0.
    int code;
    absl::Duration retry_after;
    // The first 64 KiB of the response body.
    std::string body;
    // The first 64 KiB of the response headers, or of the SMTP replies.
    std::string headers;
    // It stopped at TLS or at signing in, for a reason that waiting does not fix.
    bool setup_failed;
  };

  // `protocols` lists the allowed URL schemes, as in "http,https".
  Transfer(const std::string& url, const char* protocols, absl::Duration timeout);

  // libcurl reads a number as a long, so pass numbers through SetNumber.
  void Set(CURLoption option, const std::string& value);
  void SetNumber(CURLoption option, int64_t value);
  void SetList(CURLoption option, const std::vector<std::string>& values);
  void Unset(CURLoption option);
  void SetBlob(CURLoption option, std::string bytes);
  void AddMimePart(const char* type, const char* encoding, const std::string& data,
                   const std::string& file_name = "");

  // Blocks until the timeout at most, or for about a second after a stop request.
  Result Perform(const std::stop_token& stop);

 private:
  std::vector<std::unique_ptr<curl_slist, decltype(&curl_slist_free_all)>> lists_;
  std::unique_ptr<curl_mime, decltype(&curl_mime_free)> mime_{nullptr, &curl_mime_free};
  std::unique_ptr<CURL, decltype(&curl_easy_cleanup)> handle_;
};

}  // namespace bdawatch::channels
