package cli

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"

	"github.com/spf13/cobra"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

// attributeFlag is a flag that sets one attribute of a profile. Its text goes
// to the service as typed, so the service's parser is the only one.
type attributeFlag struct{ flag, attribute, usage string }

func attributeFlags() []attributeFlag {
	return []attributeFlag{
		{"latency", "dLLatency", "the downlink SLA, a `time` such as 20ms"},
		{"ul-latency", "uLLatency", "the uplink SLA, a `time` such as 20ms"},
		{"reliability", "dLReliability", "the `percent` of downlink packets that must arrive"},
		{"ul-reliability", "uLReliability", "the `percent` of uplink packets that must arrive"},
		{"plmn", "plmnId", "the network, as `MCC-MNC`"},
		{"sst", "sst", "the slice `type`: a number, eMBB, URLLC, MIoT or V2X"},
		{"sd", "sd", "the slice differentiator: six `hex` digits; a new slice needs --sst with it"},
	}
}

func addProfileFlags(cmd *cobra.Command) {
	cmd.Flags().SortFlags = false
	cmd.Flags().StringP("file", "f", "", "a YAML or JSON `file` with a profile, or with name, policy and profile; - for standard input")
	for _, f := range attributeFlags() {
		cmd.Flags().String(f.flag, "", f.usage)
		completeFlag[string](cmd, f.flag)
	}
	_ = cmd.MarkFlagFilename("file", "yaml", "yml", "json")
}

// addSliceFlags adds to those what only a slice has.
func (c *client) addSliceFlags(cmd *cobra.Command) {
	addProfileFlags(cmd)
	cmd.Flags().String("name", "", "the slice's name")
	cmd.Flags().String("policy", "", "how its SLA is split (default: the service's)")
	completeFlag[string](cmd, "name")
	_ = cmd.RegisterFlagCompletionFunc("policy", c.completes(policyNames))
}

// members are a JSON object's values, passed through.
type members map[string]json.RawMessage

// requestBody is the file that a command names with its flags laid over it,
// as an envelope with a profile.
func requestBody(cmd *cobra.Command) (io.Reader, error) {
	envelope, profile := members{}, members{}
	if path, _ := cmd.Flags().GetString("file"); path != "" {
		text, err := readProfileFile(path, cmd.InOrStdin())
		if err != nil {
			return nil, &failure{exitUsage, err.Error(), ""}
		}
		if envelope, profile, err = splitEnvelope(text); err != nil {
			return nil, &failure{exitUsage, fmt.Sprintf("%s: %v", path, err), ""}
		}
	}
	for _, f := range attributeFlags() {
		if flag := cmd.Flags().Lookup(f.flag); flag.Changed {
			maps.DeleteFunc(profile, func(name string, _ json.RawMessage) bool {
				return slice.AttributeName(name) == slice.AttributeName(f.attribute)
			})
			profile[f.attribute] = quote(flag.Value.String())
		}
	}
	for _, name := range []string{"name", "policy"} {
		if flag := cmd.Flags().Lookup(name); flag != nil && flag.Changed {
			envelope[name] = quote(flag.Value.String())
		}
	}
	if len(envelope)+len(profile) == 0 {
		return nil, misuse(cmd, errors.New("say what you want, as in --latency 20ms or -f profile.yaml"))
	}
	var err error
	if envelope["profile"], err = json.Marshal(profile); err != nil {
		return nil, err
	}
	body, err := json.Marshal(envelope)
	return bytes.NewReader(body), err
}

// splitEnvelope finds the profile's attributes, wherever a file has them.
func splitEnvelope(text []byte) (envelope, profile members, err error) {
	envelope, profile, err = split(text, "name", "policy", "force", "profile")
	if err == nil && envelope["profile"] != nil {
		maps.Copy(envelope, profile) // strays, for the service to refuse by name
		_, profile, err = split(envelope["profile"])
		err = slice.Within("profile", err)
	}
	for name, inner := range profile {
		if len(profile) == 1 && slice.Fold(name) == "serviceprofile" && bytes.HasPrefix(inner, []byte("{")) {
			_, profile, err = split(inner)
			return envelope, profile, slice.Within(name, err)
		}
	}
	return envelope, profile, err
}

// split parts an object's known names from the others.
func split(object []byte, known ...string) (found, others members, err error) {
	found, unknown, err := slice.Fields(object, known...)
	if err == nil {
		others, _, err = slice.Fields(object, unknown...)
	}
	return found, others, err
}
