package hexcase

import (
	"slices"
	"testing"
)

func TestFold(t *testing.T) {
	given := []string{
		"0xAbC", "0XFF", "F47AC10B-58CC-4372-A567-0E02B2C3D479", "00:1A:2B:3C:4D:5E", "Ada", "FACE", "0xGG",
		"1BoatSLRHtKNngkdXEeobR76b53LETtpyT",
	}
	want := append([]string{"0xabc", "0xff", "f47ac10b-58cc-4372-a567-0e02b2c3d479", "00:1a:2b:3c:4d:5e"}, given[4:]...)
	if got := new(Folder).Fold(given); !slices.Equal(got, want) || given[0] != "0xAbC" {
		t.Errorf("got %q from %q", got, given)
	}
}
