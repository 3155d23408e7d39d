#include "lib/platform/channels/transfer.h"

#include <algorithm>
#include <mutex>

#include "lib/net/address.h"

namespace bdawatch::channels {
namespace {

using CurlLong = long;  // NOLINT(google-runtime-int): libcurl's own type.

CURL* NewHandle() {
  static std::once_flag once;
  std::call_once(once, [] { curl_global_init(CURL_GLOBAL_DEFAULT); });
  return curl_easy_init();
}

size_t AppendReceived(char* data, size_t size, size_t count, void* received) {
  constexpr size_t kMaxKept = size_t{64} << 10;
  std::string& kept = *static_cast<std::string*>(received);
  kept.append(data, std::min(size * count, kMaxKept - kept.size()));
  return size * count;
}

int ShouldAbort(void* stop, curl_off_t /*unused*/, curl_off_t /*unused*/, curl_off_t /*unused*/,
                curl_off_t /*unused*/) {
  return static_cast<const std::stop_token*>(stop)->stop_requested() ? 1 : 0;
}

}  // namespace

Transfer::Transfer(const std::string& url, const char* protocols, absl::Duration timeout)
    : handle_(NewHandle(), &curl_easy_cleanup) {
  Set(CURLOPT_URL, url);
  Set(CURLOPT_PROTOCOLS_STR, protocols);
  SetNumber(CURLOPT_TIMEOUT_MS, absl::ToInt64Milliseconds(timeout));
  SetNumber(CURLOPT_NOSIGNAL, 1);
  const absl::StatusOr<HostPort> server = ParseHostPort(SplitUrl(url).value_or(Url()).authority, 0);
  if (server.ok() && IsLoopback(server->host)) Set(CURLOPT_PROXY, "");
}

void Transfer::Set(CURLoption option, const std::string& value) {
  curl_easy_setopt(handle_.get(), option, value.c_str());
}

void Transfer::SetNumber(CURLoption option, int64_t value) {
  curl_easy_setopt(handle_.get(), option, static_cast<CurlLong>(value));
}

void Transfer::SetList(CURLoption option, const std::vector<std::string>& values) {
  curl_slist* list = nullptr;
  for (const std::string& value : values) list = curl_slist_append(list, value.c_str());
  lists_.emplace_back(list, &curl_slist_free_all);
  curl_easy_setopt(handle_.get(), option, list);
}

void Transfer::Unset(CURLoption option) { curl_easy_setopt(handle_.get(), option, nullptr); }

void Transfer::SetBlob(CURLoption option, std::string bytes) {
  curl_blob blob{bytes.data(), bytes.size(), CURL_BLOB_COPY};
  curl_easy_setopt(handle_.get(), option, &blob);
}

void Transfer::AddMimePart(const char* type, const char* encoding, const std::string& data,
                           const std::string& file_name) {
  if (!mime_) mime_.reset(curl_mime_init(handle_.get()));
  curl_mimepart* const part = curl_mime_addpart(mime_.get());
  curl_mime_type(part, type);
  curl_mime_encoder(part, encoding);
  curl_mime_data(part, data.data(), data.size());
  if (!file_name.empty()) curl_mime_filename(part, file_name.c_str());
}

Transfer::Result Transfer::Perform(const std::stop_token& stop) {
  CURL* const curl = handle_.get();
  if (mime_) curl_easy_setopt(curl, CURLOPT_MIMEPOST, mime_.get());
  std::string received;
  curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, &AppendReceived);
  curl_easy_setopt(curl, CURLOPT_WRITEDATA, &received);
  std::string headers;
  curl_easy_setopt(curl, CURLOPT_HEADERFUNCTION, &AppendReceived);
  curl_easy_setopt(curl, CURLOPT_HEADERDATA, &headers);
  curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, &ShouldAbort);
  curl_easy_setopt(curl, CURLOPT_XFERINFODATA, &stop);
  SetNumber(CURLOPT_NOPROGRESS, 0);
  const CURLcode outcome = curl_easy_perform(curl);

  CurlLong code = 0;
  curl_off_t retry_after_seconds = 0;
  curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &code);
  curl_easy_getinfo(curl, CURLINFO_RETRY_AFTER, &retry_after_seconds);
  const bool setup_failed = outcome == CURLE_LOGIN_DENIED || outcome == CURLE_USE_SSL_FAILED ||
                            outcome == CURLE_PEER_FAILED_VERIFICATION ||
                            outcome == CURLE_SSL_CACERT_BADFILE;
  return {outcome == CURLE_OK ? "" : curl_easy_strerror(outcome),
          static_cast<int>(code),
          absl::Seconds(retry_after_seconds),
          std::move(received),
          std::move(headers),
          setup_failed};
}

}  // namespace bdawatch::channels
