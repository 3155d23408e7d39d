bdawatch_library(notifier
  SOURCES channels/channel.cc channels/chat.cc channels/email.cc channels/email_message.cc
          channels/http.cc channels/oauth.cc channels/pagerduty.cc channels/snmp.cc
          channels/socket.cc channels/syslog.cc channels/transfer.cc channels/twilio.cc
          channels/webhook.cc
          courier.cc delivery.cc heartbeat.cc mailbox.cc notifier.cc outbox.cc pacer.cc proof.cc
          sender.cc stats.cc store_watch.cc
  DEPS host messaging panel CURL::libcurl nlohmann_json::nlohmann_json PkgConfig::netsnmp)

bdawatch_program(bdawatch-notifier SOURCES main.cc DEPS notifier)
