// The function of docs/lambda.md.
package main

import "github.com/aws/aws-lambda-go/lambda"

type Event struct{ Name string }

func main() {
	lambda.Start(func(event Event) (string, error) { return "Hello, " + event.Name, nil })
}
