#include "agents/drivers/http/document.h"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "agents/drivers/http/request_template.h"
#include "lib/profiles/source.h"
#include "tests/support/basics.h"

namespace bdawatch::http {
namespace {

std::vector<std::string> Lines(const std::string& body) {
  return TextsOf(ReadDocument("/p", body).value(), [](const auto& entry) {
    return FormatPoint(entry.first) + "=" + profiles::AsText(entry.second);
  });
}

TEST(Document, JsonRowsComeLastAsInAnSnmpTable) {
  EXPECT_THAT(
      Lines("\xEF\xBB\xBF{\"a.b\": true, \"n\": null, \"r\": [{\"v\": 1.5}, {\"v\": \"41\xB0\"}]}"),
      ElementsAre("/p#a\\.b=true", "/p#r.length=2", "/p#r.v=1.5", "/p#r.v[1]=41°"));
  EXPECT_EQ(CheckedPoint("/p#r[1].v"), CheckedPoint("/p#r[].v", {1}));
}

TEST(Document, HtmlIsNamedByIdsAndLabels) {
  EXPECT_THAT(Lines("<!DOCTYPE html><p id=a> All&nbsp;<b>well</b><script>x</script></p>"
                    "<dl><dt>Gain:<dd>60 dB</dl>"
                    "<table><tr class=on><td><img src=g.gif><img src=r.gif hidden><td>PA</table>"),
              ElementsAre("/p#id=a=All well", "/p#label=Gain=60 dB",
                          "/p#label=PA=", "/p#label=PA.@class=on", "/p#label=PA.@src=g.gif"));
}

TEST(Document, AnHtmlNameThatFitsTwoPlacesHasNoValue) {
  EXPECT_THAT(Lines("<html><i id=a>1</i><i id=a>2</i><dl><dt>X<dd>1<dt>X<dd>2</dl>"
                    "<h2>700</h2><dl><dt>PA<dd>ok</dl><h2>800</h2><dl><dt>PA<dd>bad</dl>"),
              ElementsAre("/p#label=700.PA=ok", "/p#label=800.PA=bad"));
}

TEST(Document, AnHtmlCellIsNamedByItsColumn) {
  EXPECT_THAT(Lines("<html><table><tr><th><th>UL<th>DL<tr><td>PA<td>a<td>b</table>"
                    "<table><tr><td>AGC<td>c<td>d</table>"),
              ElementsAre("/p#label=AGC.2 of 3=c", "/p#label=AGC.3 of 3=d", "/p#label=PA.DL=b",
                          "/p#label=PA.UL=a"));
}

TEST(Document, HtmlReadsTheSameWhereverTheParsersBufferEnds) {
  const std::string tail =
      "</p><script>a='<i id=a>'</script><!-- <i id=a> --><i id=a class='b c'>41°&amp;</i>";
  for (size_t padding = 3800; padding < 8300; ++padding) {
    ASSERT_THAT(Lines("<html><p>" + std::string(padding, 'x') + tail),
                ElementsAre("/p#id=a=41°&", "/p#id=a.@class=b c"))
        << padding;
  }
}

RC_GTEST_PROP(Document, EveryPlaceInTagSoupCanBeNamedInAProfile, ()) {
  const auto pieces = *rc::gen::container<std::vector<std::string>>(
      rc::gen::element<std::string>("<table>", "</table>", "<tr>", "<td>", "<th>", "<dl>", "<dt>",
                                    "<dd>", "<h2>", "</h2>", "<i id='a.b'>", "<img id=[ src=x>",
                                    "<td class=c>", "PA", "\\", ".", "[1]", ":", "#", " ", "<"));
  std::string body = "<html>";
  for (const std::string& piece : pieces) body += piece;
  const auto values = ReadDocument("/p", body);
  if (!values.ok()) return;
  for (const auto& entry : *values)
    RC_ASSERT(CheckedPoint(FormatPoint(entry.first)) == entry.first);
}

TEST(Document, OneBadJsonValueCostsOnlyItself) {
  for (const std::string bad : {"nan", "NaN", "-nan(ind)", "Infinity", "-inf", "1.#QNAN", "1e999",
                                "x.x", "undefined", "--", ""}) {
    EXPECT_THAT(Lines(R"({"a": 1, "b": )" + bad + R"(, "c": "nan, \"x\"", "d": true, "e": null})"),
                ElementsAre("/p#a=1", "/p#b=" + bad, "/p#c=nan, \"x\"", "/p#d=true"));
  }
  EXPECT_THAT(Lines(R"({"r": [nan, 2]})"), ElementsAre("/p#r=nan", "/p#r[1]=2", "/p#r.length=2"));
  EXPECT_THAT(Lines("{\"a\": \"C:\\unit\\x\tb\", \"b\": 1}"),
              ElementsAre("/p#a=C:\\unit\\x b", "/p#b=1"));
}

TEST(Document, AReplyThatIsCutShortAnywhereIsRefused) {
  for (const std::string whole :
       {R"({"a": nan, "b": [1, "x\u00b0"], "c": , "d": 10})", "<r><a>1</a><b x='1'>10</b></r>"}) {
    EXPECT_TRUE(ReadDocument("/p", whole).ok());
    for (size_t size = 0; size < whole.size(); ++size)
      EXPECT_FALSE(ReadDocument("/p", whole.substr(0, size)).ok()) << whole.substr(0, size);
  }
}

TEST(Document, AnXmlTableOfOneRowIsStillATable) {
  EXPECT_THAT(Lines("<r><in id='7'> on </in></r>"), ElementsAre("/p#in=on", "/p#in.@id=7"));
  const profiles::RawValues raw{.values = ReadDocument("/p", "<r><in><s>1</s></in></r>").value()};
  EXPECT_THAT(profiles::RowsOf(raw, "/p#in[].s"), ElementsAre(Oid{0}));
}

TEST(Document, ExpandsNoEntityThatTheDeviceDefines) {
  EXPECT_THAT(Lines("<!DOCTYPE r [<!ENTITY e 'boom'>]><r><v>&e;&lt;</v></r>"),
              ElementsAre("/p#v=&e;<"));
}

RC_GTEST_PROP(Document, EveryPathOfAnyReplyCanBeWrittenInAProfile, ()) {
  const auto pieces = *rc::gen::container<std::vector<std::string>>(
      rc::gen::element<std::string>("{\"a\":", "{\"[.\\\\\":", "{\"\xB0\":", "[", "[0,", "[[],"));
  std::string body = "[";
  for (const std::string& piece : pieces) body += piece;
  body += "1";
  for (const std::string& piece : std::vector(pieces.rbegin(), pieces.rend()))
    body += piece.starts_with('{') ? "}" : "]";
  const auto values = ReadDocument("/p", body + "]");
  RC_ASSERT(values.ok() || pieces.size() + 2 > kMaxDepth);
  for (const auto& [point, value] : values.value_or(std::map<Point, profiles::RawValue>()))
    RC_ASSERT(CheckedPoint(FormatPoint(point)) == point);
}

RC_GTEST_PROP(FillIn, AnyTextStaysOneValue, ()) {
  const std::string text =
      "x" + *rc::gen::container<std::string>(rc::gen::inRange<char>('!', '\x7F'));
  for (const char* body : {R"({"v": "{value}"})", "<r><v>{value}</v></r>"}) {
    const auto values = ReadDocument("/p", FillInBody(body, {{"value", text}})).value();
    RC_ASSERT(values.size() == 1U);
    RC_ASSERT(std::get<std::string>(values.begin()->second) == text);
  }
  RC_ASSERT(FillInPath("{value}", {{"value", text}}).find_first_of("/?&=#") == std::string::npos);
}

}  // namespace
}  // namespace bdawatch::http
