package edgebatch

import "testing"

func TestParseFloat(t *testing.T) {
	for text, want := range map[string]string{
		"2.0": "2", "-2.": "-2", "0.0": "0", "1e+05": "100000", "1E5": "100000", "1.2e+07": "12000000", "2.000000000000000000e+00": "2",
		"1,5E+03": "1500", "1.234567E7": "12345670", "9007199254740991.0": "9007199254740991", "1e+15": "1000000000000000",
		"1.23457e+06": "rounded", "9007199254740992.0": "inexact", "7.20576E+17": "inexact", "1.23457E+11": "inexact", "1e999": "inexact",
		"2": "", "2.5": "", "1e-1": "", "1.25e1": "", "007.0": "", "1,000": "", "12e3": "", ".0": "", "1.0.0": "", "1e": "", "1e+": "",
		"": "", "-": "", "2310009E13": "",
	} {
		got := ""
		switch float, isWhole := ParseFloat(text); {
		case float.Inexact:
			got = "inexact"
		case float.Rounded:
			got = "rounded"
		case isWhole:
			got = string(float.Append(nil))
		}
		if got != want {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}

func FuzzParseFloat(f *testing.F) {
	for _, seed := range []string{"2.0", "-1e+05", "1,5E+03", "7.20576E+17", "9007199254740991.000"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		float, isWhole := ParseFloat(text)
		if want, _ := Number(text); isWhole && !float.Inexact && float64(int64(float.Bits)) != want {
			t.Errorf("%q gives %s, want %v", text, float.Append(nil), want)
		}
	})
}
