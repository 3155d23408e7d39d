bdawatch_library(notifier
  SOURCES channels/chat.cc channels/email.cc channels/email_message.cc channels/http.cc
          channels/pagerduty.cc channels/snmp.cc channels/socket.cc channels/syslog.cc
          channels/transfer.cc channels/twilio.cc channels/webhook.cc
          courier.cc headline.cc notifier.cc outbox.cc renditions.cc routing.cc wording.cc
  DEPS host CURL::libcurl nlohmann_json::nlohmann_json PkgConfig::netsnmp)

bdawatch_program(bdawatch-notifier SOURCES main.cc DEPS notifier)
