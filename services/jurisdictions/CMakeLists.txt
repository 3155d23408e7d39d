bdawatch_library(jurisdictions SOURCES deadlines.cc jurisdiction.cc DEPS lib)
bdawatch_embed_yaml(jurisdictions services/jurisdictions/jurisdiction.h
                    bdawatch::jurisdictions::BuiltInFiles)
