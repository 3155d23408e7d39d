bdawatch_library(notifier
  SOURCES courier.cc email.cc email_channel.cc headline.cc notifier.cc outbox.cc routing.cc transfer.cc
          webhook_channel.cc wording.cc
  DEPS host CURL::libcurl)

bdawatch_program(bdawatch-notifier SOURCES main.cc DEPS notifier)
