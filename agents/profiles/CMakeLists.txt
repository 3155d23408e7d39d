bdawatch_library(profiles SOURCES catalog.cc decode.cc offline.cc oid.cc profile.cc source.cc DEPS lib)
bdawatch_embed_yaml(profiles agents/profiles/catalog.h bdawatch::profiles::BuiltInFiles)
