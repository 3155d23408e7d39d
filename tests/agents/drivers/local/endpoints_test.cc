#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>
#include "lib/model/endpoint.h"

#include "tests/support/basics.h"

namespace bdawatch {
namespace {

TEST(LocalEndpoint, CarriesItsSettings) {
  const Endpoint port = ParseEndpoint("modbus+serial://ttyUSB0/10?baud=9600&parity=odd").value();
  EXPECT_EQ(port.address.host, "ttyUSB0");
  EXPECT_EQ(port.unit_id, 10);
  EXPECT_EQ(std::get<SerialSettings>(port.settings).baud, 9600);
  EXPECT_EQ(std::get<SerialSettings>(port.settings).parity, "odd");

  const Endpoint chip = ParseEndpoint("gpio://gpiochip0?bias=pull-down&debounce=1s").value();
  EXPECT_TRUE(std::get<GpioSettings>(chip.settings).closed_is_high);
  EXPECT_EQ(std::get<GpioSettings>(chip.settings).debounce, absl::Seconds(1));

  const Endpoint file = ParseEndpoint("sweep://a.csv?from=806MHz&to=806.1mhz&offset=+3dB").value();
  EXPECT_EQ(std::get<SweepSettings>(file.settings).to_hz, 806'100'000);
  EXPECT_EQ(std::get<SweepSettings>(file.settings).offset_db, 3);
}

TEST(LocalEndpoint, NamesEachMistake) {
  const std::map<std::string, std::string> mistakes = {
      {"gpio://gpiochip0", "bias=pull-up"},
      {"gpio://gpiochip0?bias=none", "closed=low"},
      {"gpio://gpiochip0?bias=pull-up&closed=high", "only with bias=none"},
      {"gpio://gpiochip0?bias=pull-up&bias=pull-down", "given twice"},
      {"gpio://gpiochip0?bias=pull-up&debounce=50", "debounce"},
      {"gpio://gpiochip0?bias=pull-up&debounce=1m", "10ms to 2s"},
      {"gpio://gpiochip0?bias=pull-up&lines=GPIO17", "like 17"},
      {"gpio://gpiochip0?bais=pull-up", "bias"},
      {"gpio:///dev/gpiochip0?bias=pull-up", "not a GPIO chip"},
      {"modbus+serial:///dev/ttyUSB0", "without /dev"},
      {"modbus+serial://tty", "not a serial port"},
      {"modbus+serial://tty1", "not a serial port"},
      {"modbus+serial://watchdog", "not a serial port"},
      {"modbus+serial://ttyS0/0", "1 to 247"},
      {"modbus+serial://ttyS0?baud=9601", "9600"},
      {"modbus+rtu://gateway/255", "1 to 247"},
      {"modbus+rtu://gateway?baud=9600", "query"},
      {"sweep://a.csv?from=806&to=809&offset=0dB", "806MHz"},
      {"sweep://a.csv?from=806MHz&to=806.025MHz&offset=0dB", "0.1 MHz"},
      {"sweep://a.csv?from=806MHz&to=809MHz", "uncalibrated"}};
  for (const auto& [text, advice] : mistakes)
    EXPECT_THAT(ErrorOf(ParseEndpoint(text)), HasSubstr(advice)) << text;
  for (const char* text : {"http://unit?key=s3cret", "htp://unit?key=s3cret"})
    EXPECT_THAT(ErrorOf(ParseEndpoint(text)), Not(HasSubstr("s3cret")));
}

RC_GTEST_PROP(LocalEndpoint, NeverNamesAnythingOutsideItsFolder, ()) {
  const auto part = rc::gen::element<std::string>("ttyS", "gpiochip", ".", "..", "/", "1", "%2f");
  std::string name;
  for (int parts = *rc::gen::inRange(0, 5); parts > 0; --parts) name += *part;
  for (const std::string& text : {"modbus+serial://" + name, "gpio://" + name + "?bias=pull-up",
                                  "sweep://" + name + "?from=1MHz&to=2MHz&offset=0dB"}) {
    const absl::StatusOr<Endpoint> endpoint = ParseEndpoint(text);
    if (!endpoint.ok()) continue;
    const std::string& host = endpoint->address.host;
    RC_ASSERT(!host.empty() && host[0] != '.' && host.find('/') == std::string::npos);
  }
}

}  // namespace
}  // namespace bdawatch
