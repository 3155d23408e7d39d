// Reads and writes a device through its web pages. A read fetches each page of the plan once and
// returns all of its values. It logs in when needed, and follows up to three redirects that stay on
// the device. A write follows none.

#include <algorithm>

#include "absl/strings/match.h"
#include "agents/drivers/blocking_session.h"
#include "agents/drivers/http/device_http_client.h"
#include "agents/drivers/http/document.h"
#include "agents/drivers/http/request_template.h"
#include "lib/base/status.h"
#include "lib/model/protocols/html_point.h"

namespace bdawatch::http {
namespace {

using Values = std::map<Point, profiles::RawValue>;

constexpr int kMaxRedirects = 3;

bool IsRedirect(const PageReply& reply) { return reply.status / 100 == 3; }

absl::Status StatusOfReply(const PageReply& reply) {
  if (reply.status == 401 || reply.status == 403) {
    return Unauthenticated(
        "the unit refuses with HTTP {}; check the password, user and kind of auth", reply.status);
  }
  return reply.status >= 400 ? NotFound("the unit answers HTTP {}", reply.status)
                             : absl::OkStatus();
}

PageRequest WithBody(PageRequest request, const std::string& body, const Fields& fields) {
  request.body = FillInBody(body, fields);
  if (body.empty()) return request;
  std::erase_if(request.headers, [](const std::string& header) {
    return absl::StartsWithIgnoreCase(header, "content-type:");
  });
  request.headers.push_back(fmt::format("Content-Type: {}", ContentTypeOf(body)));
  return request;
}

std::vector<std::string> HeadersFor(const ProtocolOptions& options, const std::string& page) {
  const auto found = options.headers.find(page);
  return found != options.headers.end() ? found->second : std::vector<std::string>();
}

// Many units answer an expired login, or an error, with an ordinary web page.
absl::Status CheckIsWantedPage(const Values& values, const std::vector<Point>& wanted,
                               bool logs_in) {
  const auto is_there = [&](const Point& point) {
    return point == WholePage(point.names.front()) || values.contains(point);
  };
  const bool is_html = !values.empty() && IsHtmlPoint(values.begin()->first);
  if (!is_html || std::ranges::any_of(wanted, is_there)) return absl::OkStatus();
  if (std::ranges::none_of(wanted, IsHtmlPoint))
    return Unauthenticated("the reply is a web page, and not data; the unit may want a login");
  return {logs_in ? absl::StatusCode::kUnauthenticated : absl::StatusCode::kUnavailable,
          "the page shows none of the profile's values; it may be a login or error page, or its "
          "layout has changed"};
}

class PageClient {
 public:
  explicit PageClient(HttpTarget target) : client_(std::move(target)) {}

  absl::StatusOr<profiles::RawValues> Read(const profiles::ReadPlan& plan,
                                           const std::stop_token& stop) {
    std::map<std::string, std::vector<Point>> pages;
    for (const std::set<Point>* points : {&plan.objects, &plan.subtrees}) {
      for (const Point& point : *points) {
        if (point.protocol() == &kHttpProtocol) pages[point.names.front()].push_back(point);
      }
    }
    profiles::RawValues raw;
    absl::Status refused;
    fatal_error_ = absl::OkStatus();
    for (const auto& [page, points] : pages) {
      absl::StatusOr<Values> values =
          fatal_error_.ok()
              ? Within(page, GetPageWithLogin(page, points, HeadersFor(plan.options, page), stop))
              : fatal_error_;
      if (values.ok()) {
        raw.values.merge(*values);
        MarkMissingPlaces(points, raw);
        continue;
      }
      if (!absl::IsNotFound(values.status())) refused.Update(values.status());
      for (const Point& point : points) raw.unreadable[point] = Message(values.status());
    }
    if (raw.values.empty() && !refused.ok()) return fatal_error_.ok() ? refused : fatal_error_;
    return raw;
  }

  // Needs no login: every write follows a poll, which has logged in.
  absl::Status Write(const profiles::WriteOrder& order, const std::stop_token& stop) {
    const PageRequest request{.method = order.method,
                              .path = FillInPath(order.path, order.fields),
                              .headers = HeadersFor(order.options, order.point.names.front())};
    ASSIGN_OR_RETURN(const PageReply reply,
                     Send(WithBody(request, order.body, order.fields), stop));
    return StatusOfReply(reply);
  }

 private:
  // Data can lack a part that is not fitted, but a page that lacks a place has changed its layout.
  static void MarkMissingPlaces(const std::vector<Point>& points, profiles::RawValues& raw) {
    for (const Point& point : points) {
      if (IsHtmlPoint(point) && !raw.values.contains(point))
        raw.unreadable[point] =
            fmt::format("{} is not on the page exactly once", FormatPoint(point));
    }
  }

  const v1::HttpCredential& credential() const { return client_.target().credential; }

  absl::StatusOr<PageReply> Send(const PageRequest& request, const std::stop_token& stop) {
    absl::StatusOr<PageReply> reply = client_.Send(request, stop);
    fatal_error_ = reply.status();
    return reply;
  }

  absl::StatusOr<Values> GetPageWithLogin(const std::string& page, const std::vector<Point>& wanted,
                                          const std::vector<std::string>& headers,
                                          const std::stop_token& stop) {
    if (credential().auth() != "login" || logged_in_) {
      absl::StatusOr<Values> values = GetPage(page, wanted, headers, stop);
      if (!logged_in_ || !absl::IsUnauthenticated(values.status())) return values;
    }
    const PageRequest login{.method = "POST", .path = credential().login_path()};
    const Fields fields = {{"user", credential().user()}, {"password", credential().password()}};
    ASSIGN_OR_RETURN(const PageReply reply,
                     Send(WithBody(login, credential().login_body(), fields), stop));
    const absl::Status login_status = StatusOfReply(reply);
    absl::StatusOr<Values> values =
        login_status.ok() ? GetPage(page, wanted, headers, stop)
                          : Unauthenticated("cannot log in: {}", Message(login_status));
    logged_in_ = !absl::IsUnauthenticated(values.status());
    if (!logged_in_) fatal_error_ = values.status();  // More attempts could lock the account.
    return values;
  }

  absl::StatusOr<Values> GetPage(const std::string& page, const std::vector<Point>& wanted,
                                 const std::vector<std::string>& headers,
                                 const std::stop_token& stop) {
    PageRequest request{.path = page, .headers = headers};
    for (int redirects = 0; redirects <= kMaxRedirects; ++redirects) {
      ASSIGN_OR_RETURN(const PageReply reply, Send(request, stop));
      RETURN_IF_ERROR(StatusOfReply(reply));
      if (!IsRedirect(reply)) {
        ASSIGN_OR_RETURN(Values values, ReadDocument(page, reply.body));
        RETURN_IF_ERROR(CheckIsWantedPage(values, wanted, credential().auth() == "login"));
        return values;
      }
      if (reply.location.empty()) {
        return FailedPrecondition(
            "the unit redirects to another host, port or scheme, which is never followed");
      }
      if (!credential().login_path().empty() &&
          reply.location.starts_with(credential().login_path()))
        return Unauthenticated("the unit asks for a login; check the password and user");
      request.path = reply.location;
    }
    return FailedPrecondition("the unit redirects more than {} times", kMaxRedirects);
  }

  DeviceHttpClient client_;
  bool logged_in_ = false;
  // If not OK, the remaining pages of this read are skipped and fail with this error.
  absl::Status fatal_error_;
};

}  // namespace
}  // namespace bdawatch::http

namespace bdawatch {

std::unique_ptr<DeviceSession> OpenHttpSession(EventLoop& loop, const v1::DeviceConfig& device,
                                               const Endpoint& endpoint, const HostPort& peer) {
  http::HttpTarget target{.tls = endpoint.tls,
                          .name = endpoint.by_mac ? peer : endpoint.address,
                          .peer = peer,
                          .credential = device.credential().http(),
                          .certificate_sha256 = device.certificate_sha256(),
                          .allow_old_tls = device.allow_old_tls()};
  return std::make_unique<BlockingSession<http::PageClient>>(loop, std::move(target));
}

}  // namespace bdawatch
