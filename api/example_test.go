package api_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log"

	"github.com/odin-nsmf/nsmf/api"
)

func ExampleNewClientWithResponses() {
	client, err := api.NewClientWithResponses("http://127.0.0.1:8080")
	if err != nil {
		log.Fatal(err)
	}
	reply, err := client.CreateSliceWithResponse(context.Background(), nil, api.SliceRequest{
		Name:    "robots",
		Profile: json.RawMessage(`{"dLLatency": 30}`),
	})
	switch {
	case err != nil:
		log.Fatal(err)
	case reply.JSON201 == nil:
		log.Fatalf("%s: %s", reply.Status(), reply.Body)
	}
	fmt.Println(reply.JSON201.ID, reply.JSON201.State)
}
