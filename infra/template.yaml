AWSTemplateFormatVersion: "2010-09-09"
Transform: AWS::Serverless-2016-10-31
Description: Deskless, a multi-tenant help desk

# `deskless serve` and the tests take their table, routes and stream filter from this file.

# An `AllowedPattern` must allow every value that the functions accept, and dynamic references. CloudFormation,
# the CDK app and the tests each use a different regex engine, so keep to common syntax.
Parameters:
  Architecture:
    Type: String
    AllowedValues: [x86_64, arm64]
    Default: x86_64
  RequestsPerSecond:
    Description: The steady rate above which the gateway answers 429
    Type: Number
    Default: 500
  RequestBurst:
    Description: The burst above which the gateway answers 429
    Type: Number
    Default: 1000
  LogDays:
    Description: How long logs are kept
    Type: Number
    AllowedValues: [1, 3, 5, 7, 14, 30, 60, 90, 120, 150, 180, 365, 400, 545, 731, 1096, 1827, 2192, 2557, 2922, 3288, 3653]
    Default: 30
  AlarmEmail:
    Description: The address that is notified of alarms. Empty for none
    Type: String
    Default: ""
  DomainName:
    Description: A host name for the desk, such as desk.example.com. Empty for the API's own address
    Type: String
    Default: ""
  CertificateArn:
    Description: An ACM certificate for DomainName in this region. Needed with DomainName
    Type: String
    Default: ""
  HostedZoneId:
    Description: The Route 53 zone that gets the record for DomainName. Empty to make the record yourself
    Type: String
    Default: ""
  PublicUrl:
    Description: Where links in mail lead. Empty for DomainName, or else the API's own address
    Type: String
    AllowedPattern: '(\s*https?://.+)?|.*\{\{resolve:.+'
    ConstraintDescription: must be empty, or start with https:// or http://
    Default: ""
  MailFrom:
    Description: The sender of mail, verified in SES unless SmtpUrl is given. Empty to send none
    Type: String
    AllowedPattern: '\s*((".+"|[^\s<>@,:;]+)@\s*[^\s<>@,:;]*[^\s<>@,:;.]|("(\\.|[^"\\])*"|[^"(),:;<>@])*<\s*(".+"|[^\s<>@,:;]+)@\s*[^\s<>@,:;]*[^\s<>@,:;.]>)?\s*|.*\{\{resolve:.+'
    ConstraintDescription: must be empty, or look like desk@example.com or Help Desk <desk@example.com>
    Default: ""
  MailDomain:
    Description: The domain at which companies get their addresses, verified in SES with its MX record set. Empty to receive no mail
    Type: String
    AllowedPattern: '\s*(([-0-9A-Za-z]|[^ -~])+(\.([-0-9A-Za-z]|[^ -~])+)+)?\s*|.*\{\{resolve:.+'
    ConstraintDescription: must be empty, or a domain such as help.example.com
    Default: ""
  MailRuleSet:
    Description: The region's active SES receipt rule set, if there is one. Empty to make one, which you then activate
    Type: String
    Default: ""
  SmtpUrl:
    Description: A mail server to use in place of SES, such as smtps://user:password@host:465
    Type: String
    # One branch for each scheme. After `smtp://`, a query that starts with `tls=` must give one of two values.
    AllowedPattern: '\s*([Ss][Mm][Tt][Pp]([Ss]://([^/?#]*@)?(\[[^\]]+\]|[^\s/?#@:]+)(:[0-9]*)?([/?#].*)?|://([^/?#]*@)?(\[[^\]]+\]|[^\s/?#@:]+)(:[0-9]*)?(/[^?#]*)?(#.*|\?(tls=(required|opportunistic).*|([^t]|t[^l]|tl[^s]|tls[^=]).*|t?l?s?))?))?\s*|.*\{\{resolve:.+'
    ConstraintDescription: must be empty, or look like smtps://user:password@host:465 or smtp://host:587?tls=required, with the password percent-encoded
    NoEcho: true
    Default: ""
  SmtpDomains:
    Description: With SmtpUrl, the companies' own domains that the mail server may send from, separated by commas
    Type: String
    AllowedPattern: '(\s*([^\s,=]+\.[^\s,=]+\s*(=[^,=]+)?)?(,|$))*|.*\{\{resolve:.+'
    ConstraintDescription: must be empty, or entries such as example.com or example.com=acme, separated by commas
    Default: ""
  MailDailyLimit:
    Description: How many emails a new company may send in a day. 0 for no limit
    Type: String
    AllowedPattern: '\s*[0-9]{0,9}\s*|.*\{\{resolve:.+'
    ConstraintDescription: must be a whole number
    Default: "200"
  SignUpOpen:
    Description: Whether anyone may create an account or a company. Invitations work either way
    Type: String
    AllowedPattern: '\s*(true|false)?\s*|.*\{\{resolve:.+'
    ConstraintDescription: must be true or false
    Default: "true"
  CorsOrigins:
    Description: The origins whose pages may call the API, separated by commas. Empty for localhost only
    Type: String
    AllowedPattern: '(\s*((\*|(/?[^,/])*/?://[^\s,/]+)/*\s*)?(,|$))*|.*\{\{resolve:.+'
    ConstraintDescription: must be empty, or *, or origins such as https://app.example.com with no path, separated by commas
    Default: ""
  SigningKeyVersion:
    Description: The version of the signing secret that signs. Empty for its current one
    Type: String
    Default: ""
  RetiredSigningKeyVersion:
    Description: Another version of the signing secret, whose tokens are still accepted
    Type: String
    Default: ""
  ExistingEncryptionKeyArn:
    Description: Another stack's EncryptionKeyArn output, when its data is restored into this stack. Empty to make a key
    Type: String
    AllowedPattern: "(arn:[a-z-]+:secretsmanager:.+)?"
    ConstraintDescription: must be empty, or the ARN of a secret in Secrets Manager
    Default: ""
  WarmWriteUnits:
    Description: Writes a second that the table takes at once, for a one-time charge. Empty to start at 4000 and grow with use
    Type: String
    AllowedPattern: "[0-9]*"
    Default: ""
  RestoredStreamArn:
    Description: The table's new stream, after the table was restored from a backup. Empty otherwise
    Type: String
    Default: ""

Conditions:
  HasAlarmEmail: !Not [!Equals [!Ref AlarmEmail, ""]]
  HasDomain: !Not [!Equals [!Ref DomainName, ""]]
  HasCertificate: !Not [!Equals [!Ref CertificateArn, ""]]
  MakesDomainRecord: !And [!Condition HasDomain, !Not [!Equals [!Ref HostedZoneId, ""]]]
  IsWarmed: !Not [!Equals [!Ref WarmWriteUnits, ""]]
  WasRestored: !Not [!Equals [!Ref RestoredStreamArn, ""]]
  HasPublicUrl: !Not [!Equals [!Ref PublicUrl, ""]]
  HasMailDomain: !Not [!Equals [!Ref MailDomain, ""]]
  MakesRuleSet: !And [!Condition HasMailDomain, !Equals [!Ref MailRuleSet, ""]]
  MakesEncryptionKey: !Equals [!Ref ExistingEncryptionKeyArn, ""]
  HasRetiredKey: !Not [!Equals [!Ref RetiredSigningKeyVersion, ""]]

Globals:
  Function:
    CodeUri: ..
    Handler: bootstrap
    Runtime: provided.al2023
    Architectures: [!Ref Architecture]
    Timeout: 29
    LoggingConfig:
      LogFormat: JSON
      LogGroup: !Ref FunctionLogs
    Environment:
      Variables:
        DESKLESS_TABLE: !Ref Table
        DESKLESS_CORS_ORIGINS: !Ref CorsOrigins
        DESKLESS_MAIL_DOMAIN: !Ref MailDomain
        DESKLESS_MAIL_FROM: !Ref MailFrom
        DESKLESS_MAIL_DAILY_LIMIT: !Ref MailDailyLimit
        DESKLESS_SIGN_UP_OPEN: !Ref SignUpOpen

Resources:
  Table:
    Type: AWS::DynamoDB::Table
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BillingMode: PAY_PER_REQUEST
      WarmThroughput: !If [IsWarmed, { WriteUnitsPerSecond: !Ref WarmWriteUnits }, !Ref "AWS::NoValue"]
      KeySchema: [{ AttributeName: pk, KeyType: HASH }, { AttributeName: sk, KeyType: RANGE }]
      AttributeDefinitions:
        - { AttributeName: pk, AttributeType: S }
        - { AttributeName: sk, AttributeType: S }
        - { AttributeName: g1pk, AttributeType: S }
        - { AttributeName: g1sk, AttributeType: S }
        - { AttributeName: g2pk, AttributeType: S }
        - { AttributeName: g2sk, AttributeType: S }
        - { AttributeName: g3pk, AttributeType: S }
        - { AttributeName: g3sk, AttributeType: S }
        - { AttributeName: g4pk, AttributeType: S }
        - { AttributeName: g4sk, AttributeType: S }
        - { AttributeName: g5pk, AttributeType: S }
        - { AttributeName: g5sk, AttributeType: S }
        - { AttributeName: g6pk, AttributeType: S }
        - { AttributeName: g6sk, AttributeType: S }
        - { AttributeName: g7pk, AttributeType: S }
        - { AttributeName: g7sk, AttributeType: S }
        - { AttributeName: g8pk, AttributeType: S }
        - { AttributeName: g8sk, AttributeType: S }
      # Generic, because CloudFormation can add only one index in an update. An empty one is free.
      GlobalSecondaryIndexes:
        - IndexName: gsi1
          WarmThroughput: !If [IsWarmed, { WriteUnitsPerSecond: !Ref WarmWriteUnits }, !Ref "AWS::NoValue"]
          KeySchema: [{ AttributeName: g1pk, KeyType: HASH }, { AttributeName: g1sk, KeyType: RANGE }]
          Projection: { ProjectionType: KEYS_ONLY }
        - IndexName: gsi2
          KeySchema: [{ AttributeName: g2pk, KeyType: HASH }, { AttributeName: g2sk, KeyType: RANGE }]
          Projection: { ProjectionType: KEYS_ONLY }
        - IndexName: gsi3
          KeySchema: [{ AttributeName: g3pk, KeyType: HASH }, { AttributeName: g3sk, KeyType: RANGE }]
          Projection: { ProjectionType: KEYS_ONLY }
        - IndexName: gsi4
          KeySchema: [{ AttributeName: g4pk, KeyType: HASH }, { AttributeName: g4sk, KeyType: RANGE }]
          Projection: { ProjectionType: KEYS_ONLY }
        - IndexName: gsi5
          KeySchema: [{ AttributeName: g5pk, KeyType: HASH }, { AttributeName: g5sk, KeyType: RANGE }]
          Projection: { ProjectionType: KEYS_ONLY }
        - IndexName: gsi6
          KeySchema: [{ AttributeName: g6pk, KeyType: HASH }, { AttributeName: g6sk, KeyType: RANGE }]
          Projection: { ProjectionType: KEYS_ONLY }
        - IndexName: gsi7
          KeySchema: [{ AttributeName: g7pk, KeyType: HASH }, { AttributeName: g7sk, KeyType: RANGE }]
          Projection: { ProjectionType: KEYS_ONLY }
        - IndexName: gsi8
          KeySchema: [{ AttributeName: g8pk, KeyType: HASH }, { AttributeName: g8sk, KeyType: RANGE }]
          Projection: { ProjectionType: KEYS_ONLY }
      TimeToLiveSpecification: { AttributeName: ttl, Enabled: true }
      StreamSpecification: { StreamViewType: NEW_IMAGE }
      PointInTimeRecoverySpecification: { PointInTimeRecoveryEnabled: true }
      SSESpecification: { SSEEnabled: true }

  Bucket:
    Type: AWS::S3::Bucket
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BucketEncryption:
        ServerSideEncryptionConfiguration:
          - ServerSideEncryptionByDefault: { SSEAlgorithm: AES256 }
      PublicAccessBlockConfiguration:
        BlockPublicAcls: true
        BlockPublicPolicy: true
        IgnorePublicAcls: true
        RestrictPublicBuckets: true
      # A presigned URL carries its own authorization, so any origin may use it.
      CorsConfiguration:
        CorsRules:
          - { AllowedMethods: [GET, PUT], AllowedOrigins: ["*"], AllowedHeaders: ["*"], MaxAge: 7200 }
      VersioningConfiguration: { Status: Enabled }
      NotificationConfiguration:
        EventBridgeConfiguration: { EventBridgeEnabled: true }
      LifecycleConfiguration:
        Rules:
          # 35 days matches the table's point-in-time recovery, so that a restored ticket can get its files back.
          - Id: DeletedFiles
            Status: Enabled
            Prefix: files/
            NoncurrentVersionExpiration: { NoncurrentDays: 35 }
            ExpiredObjectDeleteMarker: true
          # Where Lambda puts stream batches that kept failing. They hold tenants' data.
          - Id: FailedStreamBatches
            Status: Enabled
            Prefix: aws/lambda/
            ExpirationInDays: 30
            NoncurrentVersionExpiration: { NoncurrentDays: 1 }
          # Mail that is for no company, or kept failing. The rest is deleted once it is handled.
          - Id: UnhandledMail
            Status: Enabled
            Prefix: incoming/
            ExpirationInDays: 30
            NoncurrentVersionExpiration: { NoncurrentDays: 1 }

  # A bucket has only one policy, so the statement for mail is here too.
  BucketPolicy:
    Type: AWS::S3::BucketPolicy
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      Bucket: !Ref Bucket
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Deny
            Principal: "*"
            Action: s3:*
            Resource: [!GetAtt Bucket.Arn, !Sub "${Bucket.Arn}/*"]
            # AWS services are exempt, because their calls may lack `aws:SecureTransport`.
            Condition:
              Bool: { "aws:SecureTransport": "false", "aws:PrincipalIsAWSService": "false" }
          - !If
            - HasMailDomain
            - Effect: Allow
              Principal: { Service: ses.amazonaws.com }
              Action: s3:PutObject
              Resource: !Sub ${Bucket.Arn}/incoming/*
              Condition:
                StringEquals: { "aws:SourceAccount": !Ref "AWS::AccountId" }
            - !Ref AWS::NoValue

  SigningKey:
    Type: AWS::SecretsManager::Secret
    Properties:
      Description: Signs Deskless tokens and cursors
      GenerateSecretString: { PasswordLength: 64, ExcludePunctuation: true }

  # Retained like the table, because the secrets in the table cannot be read without it.
  EncryptionKey:
    Type: AWS::SecretsManager::Secret
    Condition: MakesEncryptionKey
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      Description: Encrypts the sign-in secrets in the Deskless table. Do not change or rotate it
      GenerateSecretString: { PasswordLength: 64, ExcludePunctuation: true }

  FunctionLogs:
    Type: AWS::Logs::LogGroup
    Properties:
      RetentionInDays: !Ref LogDays

  AccessLogs:
    Type: AWS::Logs::LogGroup
    Properties:
      RetentionInDays: !Ref LogDays

  # A route key cannot end in a slash, and `/x/` matches `/x/{proxy+}` but not `/x`, so each prefix
  # has both keys. Greedy routes must not overlap, because AWS does not say which would win. CORS is left
  # to the functions.
  Api:
    Type: AWS::Serverless::HttpApi
    Properties:
      DefaultRouteSettings:
        ThrottlingRateLimit: !Ref RequestsPerSecond
        ThrottlingBurstLimit: !Ref RequestBurst
      AccessLogSettings:
        DestinationArn: !GetAtt AccessLogs.Arn
        # Logs the route key and never the path, which can contain a ticket's public_id.
        Format: >-
          {"request_id":"$context.requestId","time":"$context.requestTime","method":"$context.httpMethod",
          "route":"$context.routeKey","status":"$context.status","ms":"$context.responseLatency",
          "error":"$context.integrationErrorMessage"}

  Domain:
    Type: AWS::ApiGatewayV2::DomainName
    Condition: HasDomain
    Properties:
      DomainName: !Ref DomainName
      DomainNameConfigurations:
        # Without a certificate the deployment fails here, which is better than ignoring the domain.
        - CertificateArn: !If [HasCertificate, !Ref CertificateArn, !Ref "AWS::NoValue"]
          EndpointType: REGIONAL
          SecurityPolicy: TLS_1_2

  DomainMapping:
    Type: AWS::ApiGatewayV2::ApiMapping
    Condition: HasDomain
    Properties:
      ApiId: !Ref Api
      DomainName: !Ref Domain
      # Not the literal `$default`, so that the mapping waits for the stage.
      Stage: !Ref Api.Stage

  DomainRecord:
    Type: AWS::Route53::RecordSet
    Condition: MakesDomainRecord
    Properties:
      HostedZoneId: !Ref HostedZoneId
      Name: !Ref DomainName
      Type: A
      AliasTarget:
        DNSName: !GetAtt Domain.RegionalDomainName
        HostedZoneId: !GetAtt Domain.RegionalHostedZoneId

  # Lambda allots CPU in proportion to memory, so the functions that hash passwords get 1024 MB.
  AuthFunction:
    Type: AWS::Serverless::Function
    Metadata:
      BuildMethod: rust-cargolambda
      BuildProperties: { Binary: auth }
    Properties:
      MemorySize: 1024
      Environment:
        Variables:
          DESKLESS_SIGNING_KEY: !Sub "{{resolve:secretsmanager:${SigningKey}:SecretString:::${SigningKeyVersion}}}"
          DESKLESS_RETIRED_SIGNING_KEYS: !If
            - HasRetiredKey
            - !Sub "{{resolve:secretsmanager:${SigningKey}:SecretString:::${RetiredSigningKeyVersion}}}"
            - ""
          DESKLESS_ENCRYPTION_KEY: !If
            - MakesEncryptionKey
            - !Sub "{{resolve:secretsmanager:${EncryptionKey}}}"
            - !Sub "{{resolve:secretsmanager:${ExistingEncryptionKeyArn}}}"
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:BatchGetItem, dynamodb:PutItem, dynamodb:DeleteItem, dynamodb:UpdateItem]
              Resource: !GetAtt Table.Arn
      Events:
        Token: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/token" } }
        TokenBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/token/{proxy+}" } }
        Register: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/register" } }
        RegisterBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/register/{proxy+}" } }
        Account: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/auth/{proxy+}" } }
        V1: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/auth/{proxy+}" } }
        Sso: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/sso" } }
        Widget: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/auth/{proxy+}" } }

  PeopleFunction:
    Type: AWS::Serverless::Function
    Metadata:
      BuildMethod: rust-cargolambda
      BuildProperties: { Binary: people }
    Properties:
      MemorySize: 1024
      Environment:
        Variables:
          DESKLESS_SIGNING_KEY: !Sub "{{resolve:secretsmanager:${SigningKey}:SecretString:::${SigningKeyVersion}}}"
          DESKLESS_RETIRED_SIGNING_KEYS: !If
            - HasRetiredKey
            - !Sub "{{resolve:secretsmanager:${SigningKey}:SecretString:::${RetiredSigningKeyVersion}}}"
            - ""
          DESKLESS_ENCRYPTION_KEY: !If
            - MakesEncryptionKey
            - !Sub "{{resolve:secretsmanager:${EncryptionKey}}}"
            - !Sub "{{resolve:secretsmanager:${ExistingEncryptionKeyArn}}}"
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:BatchGetItem, dynamodb:Query, dynamodb:PutItem, dynamodb:DeleteItem, dynamodb:UpdateItem]
              Resource: !GetAtt Table.Arn
            - Effect: Allow
              Action: [dynamodb:Query]
              Resource: !Sub ${Table.Arn}/index/*
      Events:
        Profiles: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/profiles" } }
        ProfilesBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/profiles/{proxy+}" } }
        Users: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/users" } }
        UsersBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/users/{proxy+}" } }
        V1Me: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/me" } }
        V1MeBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/me/{proxy+}" } }
        V1Users: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/users" } }
        V1UsersBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/users/{proxy+}" } }
        V1Invitations: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/invitations" } }
        V1InvitationsBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/invitations/{proxy+}" } }

  CompaniesFunction:
    Type: AWS::Serverless::Function
    Metadata:
      BuildMethod: rust-cargolambda
      BuildProperties: { Binary: companies }
    Properties:
      MemorySize: 256
      Environment:
        Variables:
          DESKLESS_SIGNING_KEY: !Sub "{{resolve:secretsmanager:${SigningKey}:SecretString:::${SigningKeyVersion}}}"
          DESKLESS_RETIRED_SIGNING_KEYS: !If
            - HasRetiredKey
            - !Sub "{{resolve:secretsmanager:${SigningKey}:SecretString:::${RetiredSigningKeyVersion}}}"
            - ""
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:BatchGetItem, dynamodb:PutItem, dynamodb:DeleteItem]
              Resource: !GetAtt Table.Arn
            - Effect: Allow
              Action: [dynamodb:Query]
              Resource: !Sub ${Table.Arn}/index/*
      Events:
        Default: { Type: HttpApi, Properties: { ApiId: !Ref Api } }

  TicketsFunction:
    Type: AWS::Serverless::Function
    Metadata:
      BuildMethod: rust-cargolambda
      BuildProperties: { Binary: tickets }
    Properties:
      MemorySize: 512
      Environment:
        Variables:
          DESKLESS_SIGNING_KEY: !Sub "{{resolve:secretsmanager:${SigningKey}:SecretString:::${SigningKeyVersion}}}"
          DESKLESS_RETIRED_SIGNING_KEYS: !If
            - HasRetiredKey
            - !Sub "{{resolve:secretsmanager:${SigningKey}:SecretString:::${RetiredSigningKeyVersion}}}"
            - ""
      Policies:
        - Statement:
            - Effect: Allow
              Action:
                [dynamodb:BatchGetItem, dynamodb:Query, dynamodb:PutItem, dynamodb:DeleteItem, dynamodb:UpdateItem,
                 dynamodb:ConditionCheckItem]
              Resource: !GetAtt Table.Arn
            - Effect: Allow
              Action: [dynamodb:Query]
              Resource: !Sub ${Table.Arn}/index/*
      Events:
        Tickets: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/companies/{slug}/tickets" } }
        TicketsBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/companies/{slug}/tickets/{proxy+}" } }
        V1: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/tickets" } }
        V1One: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/tickets/{ticket}" } }
        V1Events: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/tickets/{ticket}/events" } }
        V1Assignments: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/tickets/{ticket}/assignments" } }
        V1PublicId: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/tickets/{ticket}/public-id" } }
        OriginalSender: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/tickets/{ticket}/original-sender" } }
        V1Read: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/tickets/{ticket}/read" } }
        Merge: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/tickets/{ticket}/merge" } }
        Split: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/tickets/{ticket}/split" } }
        Satisfaction: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/tickets/{ticket}/satisfaction" } }
        Spam: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/tickets/{ticket}/spam" } }
        Macros: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/tickets/{ticket}/macros/{proxy+}" } }
        V1Views: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/views" } }
        V1ViewsBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/views/{proxy+}" } }

  ResolutionsFunction:
    Type: AWS::Serverless::Function
    Metadata:
      BuildMethod: rust-cargolambda
      BuildProperties: { Binary: resolutions }
    Properties:
      MemorySize: 256
      Environment:
        Variables:
          DESKLESS_SIGNING_KEY: !Sub "{{resolve:secretsmanager:${SigningKey}:SecretString:::${SigningKeyVersion}}}"
          DESKLESS_RETIRED_SIGNING_KEYS: !If
            - HasRetiredKey
            - !Sub "{{resolve:secretsmanager:${SigningKey}:SecretString:::${RetiredSigningKeyVersion}}}"
            - ""
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:BatchGetItem, dynamodb:Query]
              Resource: !GetAtt Table.Arn
            - Effect: Allow
              Action: [dynamodb:Query]
              Resource: !Sub ${Table.Arn}/index/*
      Events:
        Resolutions: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/tickets-resolution" } }
        ResolutionsBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/tickets-resolution/{proxy+}" } }

  CommentsFunction:
    Type: AWS::Serverless::Function
    Metadata:
      BuildMethod: rust-cargolambda
      BuildProperties: { Binary: comments }
    Properties:
      MemorySize: 256
      Environment:
        Variables:
          DESKLESS_SIGNING_KEY: !Sub "{{resolve:secretsmanager:${SigningKey}:SecretString:::${SigningKeyVersion}}}"
          DESKLESS_RETIRED_SIGNING_KEYS: !If
            - HasRetiredKey
            - !Sub "{{resolve:secretsmanager:${SigningKey}:SecretString:::${RetiredSigningKeyVersion}}}"
            - ""
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:BatchGetItem, dynamodb:Query, dynamodb:PutItem, dynamodb:DeleteItem, dynamodb:ConditionCheckItem]
              Resource: !GetAtt Table.Arn
      Events:
        Admin: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/tickets/{ticket}/comments" } }
        AdminBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/tickets/{ticket}/comments/{proxy+}" } }
        V1: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/tickets/{ticket}/comments" } }
        V1Below: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/tickets/{ticket}/comments/{proxy+}" } }
        Forward: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/tickets/{ticket}/forward" } }

  AttachmentsFunction:
    Type: AWS::Serverless::Function
    Metadata:
      BuildMethod: rust-cargolambda
      BuildProperties: { Binary: attachments }
    Properties:
      MemorySize: 256
      Environment:
        Variables:
          DESKLESS_SIGNING_KEY: !Sub "{{resolve:secretsmanager:${SigningKey}:SecretString:::${SigningKeyVersion}}}"
          DESKLESS_RETIRED_SIGNING_KEYS: !If
            - HasRetiredKey
            - !Sub "{{resolve:secretsmanager:${SigningKey}:SecretString:::${RetiredSigningKeyVersion}}}"
            - ""
          DESKLESS_BUCKET: !Ref Bucket
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:BatchGetItem, dynamodb:Query, dynamodb:PutItem, dynamodb:DeleteItem, dynamodb:ConditionCheckItem]
              Resource: !GetAtt Table.Arn
            # A presigned URL has this function's permissions.
            - Effect: Allow
              Action: [s3:PutObject, s3:GetObject]
              Resource: !Sub ${Bucket.Arn}/files/*
            # Without `s3:ListBucket`, S3 answers 403 instead of 404 for a missing object.
            - Effect: Allow
              Action: [s3:ListBucket]
              Resource: !GetAtt Bucket.Arn
      Events:
        Admin: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/tickets/{ticket}/attachments" } }
        AdminBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/tickets/{ticket}/attachments/{proxy+}" } }
        V1: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/tickets/{ticket}/attachments" } }
        V1Below: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/tickets/{ticket}/attachments/{proxy+}" } }

  DirectoryFunction:
    Type: AWS::Serverless::Function
    Metadata:
      BuildMethod: rust-cargolambda
      BuildProperties: { Binary: directory }
    Properties:
      MemorySize: 256
      Environment:
        Variables:
          DESKLESS_SIGNING_KEY: !Sub "{{resolve:secretsmanager:${SigningKey}:SecretString:::${SigningKeyVersion}}}"
          DESKLESS_RETIRED_SIGNING_KEYS: !If
            - HasRetiredKey
            - !Sub "{{resolve:secretsmanager:${SigningKey}:SecretString:::${RetiredSigningKeyVersion}}}"
            - ""
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:BatchGetItem, dynamodb:Query, dynamodb:PutItem, dynamodb:DeleteItem]
              Resource: !GetAtt Table.Arn
            - Effect: Allow
              Action: [dynamodb:Query]
              Resource: !Sub ${Table.Arn}/index/*
      Events:
        Admin: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/directory/{proxy+}" } }
        IssueTypes: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/issue-types" } }
        IssueTypesBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/issue-types/{proxy+}" } }
        Fields: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/field-definitions" } }
        FieldsBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/field-definitions/{proxy+}" } }
        Departments: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/departments" } }
        DepartmentsBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/departments/{proxy+}" } }
        SlaPolicies: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/sla-policies" } }
        SlaPoliciesBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/sla-policies/{proxy+}" } }
        Organizations: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/organizations" } }
        OrganizationsBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/organizations/{proxy+}" } }
        Mailboxes: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/mailboxes" } }
        MailboxesBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/mailboxes/{proxy+}" } }
        MailDomains: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/mail-domains" } }
        MailDomainsBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/mail-domains/{proxy+}" } }
        Macros: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/macros" } }
        MacrosBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/macros/{proxy+}" } }
        Rules: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/rules" } }
        RulesBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/rules/{proxy+}" } }
        BlockedSenders: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/blocked-senders" } }
        BlockedSendersBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/blocked-senders/{proxy+}" } }
        TrustedSenders: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/trusted-senders" } }
        TrustedSendersBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/trusted-senders/{proxy+}" } }

  CollaboratorsFunction:
    Type: AWS::Serverless::Function
    Metadata:
      BuildMethod: rust-cargolambda
      BuildProperties: { Binary: collaborators }
    Properties:
      MemorySize: 256
      Environment:
        Variables:
          DESKLESS_SIGNING_KEY: !Sub "{{resolve:secretsmanager:${SigningKey}:SecretString:::${SigningKeyVersion}}}"
          DESKLESS_RETIRED_SIGNING_KEYS: !If
            - HasRetiredKey
            - !Sub "{{resolve:secretsmanager:${SigningKey}:SecretString:::${RetiredSigningKeyVersion}}}"
            - ""
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:BatchGetItem, dynamodb:Query, dynamodb:PutItem, dynamodb:DeleteItem]
              Resource: !GetAtt Table.Arn
      Events:
        V1: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/tickets/{ticket}/collaborators" } }
        V1Below: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/tickets/{ticket}/collaborators/{proxy+}" } }

  ArticlesFunction:
    Type: AWS::Serverless::Function
    Metadata:
      BuildMethod: rust-cargolambda
      BuildProperties: { Binary: articles }
    Properties:
      MemorySize: 256
      Environment:
        Variables:
          DESKLESS_SIGNING_KEY: !Sub "{{resolve:secretsmanager:${SigningKey}:SecretString:::${SigningKeyVersion}}}"
          DESKLESS_RETIRED_SIGNING_KEYS: !If
            - HasRetiredKey
            - !Sub "{{resolve:secretsmanager:${SigningKey}:SecretString:::${RetiredSigningKeyVersion}}}"
            - ""
          DESKLESS_BUCKET: !Ref Bucket
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:BatchGetItem, dynamodb:Query, dynamodb:PutItem, dynamodb:DeleteItem, dynamodb:UpdateItem]
              Resource: !GetAtt Table.Arn
            # A presigned URL has this function's permissions.
            - Effect: Allow
              Action: [s3:PutObject, s3:GetObject]
              Resource: !Sub ${Bucket.Arn}/files/*
            # Without `s3:ListBucket`, S3 answers 403 instead of 404 for a missing object.
            - Effect: Allow
              Action: [s3:ListBucket]
              Resource: !GetAtt Bucket.Arn
      Events:
        Articles: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/articles" } }
        ArticlesBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/articles/{proxy+}" } }
        Categories: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/article-categories" } }
        CategoriesBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/article-categories/{proxy+}" } }

  InsightsFunction:
    Type: AWS::Serverless::Function
    Metadata:
      BuildMethod: rust-cargolambda
      BuildProperties: { Binary: insights }
    Properties:
      MemorySize: 256
      Environment:
        Variables:
          DESKLESS_SIGNING_KEY: !Sub "{{resolve:secretsmanager:${SigningKey}:SecretString:::${SigningKeyVersion}}}"
          DESKLESS_RETIRED_SIGNING_KEYS: !If
            - HasRetiredKey
            - !Sub "{{resolve:secretsmanager:${SigningKey}:SecretString:::${RetiredSigningKeyVersion}}}"
            - ""
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:BatchGetItem, dynamodb:Query]
              Resource: !GetAtt Table.Arn
            - Effect: Allow
              Action: [dynamodb:Query]
              Resource: !Sub ${Table.Arn}/index/*
      Events:
        Reports: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/reports" } }
        ReportsBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/reports/{proxy+}" } }
        Dashboard: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/dashboard" } }
        Audit: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/audit" } }

  NotificationsFunction:
    Type: AWS::Serverless::Function
    Metadata:
      BuildMethod: rust-cargolambda
      BuildProperties: { Binary: notifications }
    Properties:
      MemorySize: 256
      Environment:
        Variables:
          DESKLESS_SIGNING_KEY: !Sub "{{resolve:secretsmanager:${SigningKey}:SecretString:::${SigningKeyVersion}}}"
          DESKLESS_RETIRED_SIGNING_KEYS: !If
            - HasRetiredKey
            - !Sub "{{resolve:secretsmanager:${SigningKey}:SecretString:::${RetiredSigningKeyVersion}}}"
            - ""
          DESKLESS_SOCKET_URL: !Sub wss://${SocketApi}.execute-api.${AWS::Region}.${AWS::URLSuffix}/live
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:BatchGetItem, dynamodb:Query, dynamodb:PutItem]
              Resource: !GetAtt Table.Arn
            - Effect: Allow
              Action: [dynamodb:Query]
              Resource: !Sub ${Table.Arn}/index/*
      Events:
        V1: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/notifications" } }
        V1Below: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/notifications/{proxy+}" } }
        Connect: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/realtime/connect" } }

  ConsoleFunction:
    Type: AWS::Serverless::Function
    Metadata:
      BuildMethod: rust-cargolambda
      BuildProperties: { Binary: console }
    Properties:
      MemorySize: 1024
      Environment:
        Variables:
          DESKLESS_SIGNING_KEY: !Sub "{{resolve:secretsmanager:${SigningKey}:SecretString:::${SigningKeyVersion}}}"
          DESKLESS_RETIRED_SIGNING_KEYS: !If
            - HasRetiredKey
            - !Sub "{{resolve:secretsmanager:${SigningKey}:SecretString:::${RetiredSigningKeyVersion}}}"
            - ""
          DESKLESS_ENCRYPTION_KEY: !If
            - MakesEncryptionKey
            - !Sub "{{resolve:secretsmanager:${EncryptionKey}}}"
            - !Sub "{{resolve:secretsmanager:${ExistingEncryptionKeyArn}}}"
          DESKLESS_BUCKET: !Ref Bucket
          DESKLESS_SOCKET_URL: !Sub wss://${SocketApi}.execute-api.${AWS::Region}.${AWS::URLSuffix}/live
      Policies:
        - Statement:
            - Effect: Allow
              Action:
                [dynamodb:BatchGetItem, dynamodb:Query, dynamodb:PutItem, dynamodb:DeleteItem, dynamodb:UpdateItem,
                 dynamodb:ConditionCheckItem]
              Resource: !GetAtt Table.Arn
            - Effect: Allow
              Action: [dynamodb:Query]
              Resource: !Sub ${Table.Arn}/index/*
            # A presigned URL has this function's permissions.
            - Effect: Allow
              Action: [s3:PutObject, s3:GetObject]
              Resource: !Sub ${Bucket.Arn}/files/*
            # Without `s3:ListBucket`, S3 answers 403 instead of 404 for a missing object.
            - Effect: Allow
              Action: [s3:ListBucket]
              Resource: !GetAtt Bucket.Arn
      Events:
        Root: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: GET, Path: "/" } }
        App: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/app" } }
        AppBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/app/{proxy+}" } }
        Portal: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/help/{proxy+}" } }

  IntegrationsFunction:
    Type: AWS::Serverless::Function
    Metadata:
      BuildMethod: rust-cargolambda
      BuildProperties: { Binary: integrations }
    Properties:
      MemorySize: 1024
      Environment:
        Variables:
          DESKLESS_SIGNING_KEY: !Sub "{{resolve:secretsmanager:${SigningKey}:SecretString:::${SigningKeyVersion}}}"
          DESKLESS_RETIRED_SIGNING_KEYS: !If
            - HasRetiredKey
            - !Sub "{{resolve:secretsmanager:${SigningKey}:SecretString:::${RetiredSigningKeyVersion}}}"
            - ""
          DESKLESS_BUCKET: !Ref Bucket
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:BatchGetItem, dynamodb:Query, dynamodb:PutItem, dynamodb:DeleteItem, dynamodb:UpdateItem, dynamodb:ConditionCheckItem]
              Resource: !GetAtt Table.Arn
            - Effect: Allow
              Action: [dynamodb:Query]
              Resource: !Sub ${Table.Arn}/index/*
            - Effect: Allow
              Action: [s3:PutObject, s3:GetObject]
              Resource: !Sub ${Bucket.Arn}/files/*
            - Effect: Allow
              Action: [s3:ListBucket]
              Resource: !GetAtt Bucket.Arn
      Events:
        Mail: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/inbound-mail" } }
        MailBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/inbound-mail/{proxy+}" } }
        MailQuota: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/mail-quota" } }
        UnroutedMail: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/unrouted-mail" } }
        Suppressions: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/suppressions" } }
        SuppressionsBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/suppressions/{proxy+}" } }
        Imports: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/imports" } }
        ImportJobs: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/import-jobs" } }
        ImportJobsBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/import-jobs/{proxy+}" } }
        ApiKeys: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/api-keys" } }
        ApiKeysBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/api-keys/{proxy+}" } }
        Webhooks: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/webhooks" } }
        WebhooksBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/v1/webhooks/{proxy+}" } }

  DocsFunction:
    Type: AWS::Serverless::Function
    Metadata:
      BuildMethod: rust-cargolambda
      BuildProperties: { Binary: docs }
    Properties:
      MemorySize: 128
      Events:
        Document: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/openapi.json" } }
        Docs: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/docs" } }
        DocsBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/docs/{proxy+}" } }
        Redoc: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/redoc" } }
        RedocBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/api/redoc/{proxy+}" } }
        Swagger: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/swagger" } }
        SwaggerBelow: { Type: HttpApi, Properties: { ApiId: !Ref Api, Method: ANY, Path: "/swagger/{proxy+}" } }

  # The stream and the schedule run the same jobs, so they need the same rights.
  JobPolicy:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: [dynamodb:BatchGetItem, dynamodb:Query, dynamodb:PutItem, dynamodb:DeleteItem, dynamodb:BatchWriteItem]
            Resource: !GetAtt Table.Arn
          - Effect: Allow
            Action: [dynamodb:Query]
            Resource: !Sub ${Table.Arn}/index/*
          - Effect: Allow
            Action: [s3:DeleteObject, s3:GetObject, s3:PutObject]
            Resource: !Sub ${Bucket.Arn}/files/*
          - Effect: Allow
            Action: [s3:ListBucket]
            Resource: !GetAtt Bucket.Arn
          - Effect: Allow
            Action: [lambda:InvokeFunction]
            Resource: !GetAtt DeliverFunction.Arn
          - Effect: Allow
            Action: [lambda:InvokeFunction]
            Resource: !GetAtt ImportFunction.Arn

  StreamFunction:
    Type: AWS::Serverless::Function
    Metadata:
      BuildMethod: rust-cargolambda
      BuildProperties: { Binary: stream }
    Properties:
      MemorySize: 256
      Timeout: 300
      Environment:
        Variables:
          DESKLESS_BUCKET: !Ref Bucket
          DESKLESS_DELIVER_FUNCTION: !Ref DeliverFunction
          DESKLESS_IMPORT_FUNCTION: !Ref ImportFunction
          DESKLESS_SOCKET_ENDPOINT: !Sub https://${SocketApi}.execute-api.${AWS::Region}.${AWS::URLSuffix}/live
      Policies:
        - !Ref JobPolicy
        - Statement:
            - Effect: Allow
              Action: [dynamodb:UpdateItem]
              Resource: !GetAtt Table.Arn
            - Effect: Allow
              Action: [execute-api:ManageConnections]
              Resource: !Sub arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${SocketApi}/live/POST/@connections/*
            # Lambda writes failed batches with the function's role, and may check that permission when it creates
            # the trigger. So the permission covers the whole bucket, as in SAM's own policy for this.
            - Effect: Allow
              Action: [s3:PutObject]
              Resource: !Sub ${Bucket.Arn}/*
            - Effect: Allow
              Action: [s3:ListBucket]
              Resource: !GetAtt Bucket.Arn
      Events:
        Changes:
          Type: DynamoDB
          Properties:
            # A table that is restored under its old name keeps its ARN, so the policies still apply. Its stream is new.
            Stream: !If [WasRestored, !Ref RestoredStreamArn, !GetAtt Table.StreamArn]
            StartingPosition: TRIM_HORIZON
            BatchSize: 100
            ParallelizationFactor: 4
            FunctionResponseTypes: [ReportBatchItemFailures]
            BisectBatchOnFunctionError: true
            MaximumRetryAttempts: 8
            DestinationConfig:
              OnFailure:
                Destination: !GetAtt Bucket.Arn
            FilterCriteria:
              Filters:
                - Pattern: '{"eventName": ["INSERT"], "dynamodb": {"NewImage": {"type": {"S": ["event"]}}}}'

  ScheduleFunction:
    Type: AWS::Serverless::Function
    Metadata:
      BuildMethod: rust-cargolambda
      BuildProperties: { Binary: schedule }
    Properties:
      MemorySize: 256
      Timeout: 90
      Environment:
        Variables:
          DESKLESS_BUCKET: !Ref Bucket
          DESKLESS_DELIVER_FUNCTION: !Ref DeliverFunction
          DESKLESS_IMPORT_FUNCTION: !Ref ImportFunction
      Policies:
        - !Ref JobPolicy
        # The backfill updates the dashboard's counters.
        - Statement:
            - Effect: Allow
              Action: [dynamodb:UpdateItem]
              Resource: !GetAtt Table.Arn
      # The next minute's run picks up whatever is still due.
      EventInvokeConfig: { MaximumRetryAttempts: 0 }
      Events:
        EveryMinute: { Type: Schedule, Properties: { Schedule: rate(1 minute) } }

  DeliverFunction:
    Type: AWS::Serverless::Function
    Metadata:
      BuildMethod: rust-cargolambda
      BuildProperties: { Binary: deliver }
    Properties:
      MemorySize: 256
      Timeout: 60
      Environment:
        Variables:
          DESKLESS_PUBLIC_URL: !If
            - HasPublicUrl
            - !Ref PublicUrl
            - !If
              - HasDomain
              - !Sub https://${DomainName}
              - !Sub https://${Api}.execute-api.${AWS::Region}.${AWS::URLSuffix}
          DESKLESS_BUCKET: !Ref Bucket
          DESKLESS_SMTP_URL: !Ref SmtpUrl
          DESKLESS_MAIL_SMTP_DOMAINS: !Ref SmtpDomains
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:BatchGetItem, dynamodb:Query, dynamodb:PutItem, dynamodb:DeleteItem, dynamodb:UpdateItem, dynamodb:ConditionCheckItem]
              Resource: !GetAtt Table.Arn
            - Effect: Allow
              Action: [s3:GetObject]
              Resource: !Sub ${Bucket.Arn}/files/*
            - Effect: Allow
              Action: [s3:ListBucket]
              Resource: !GetAtt Bucket.Arn
            - Effect: Allow
              Action: [ses:SendEmail, ses:SendRawEmail]
              Resource:
                - !Sub arn:${AWS::Partition}:ses:${AWS::Region}:${AWS::AccountId}:identity/*
                - !Sub arn:${AWS::Partition}:ses:${AWS::Region}:${AWS::AccountId}:configuration-set/*
            # For companies' own domains. Creating an identity with a tag requires `ses:TagResource`.
            - Effect: Allow
              Action: [ses:GetEmailIdentity, ses:CreateEmailIdentity, ses:TagResource]
              Resource: !Sub arn:${AWS::Partition}:ses:${AWS::Region}:${AWS::AccountId}:identity/*
            - Effect: Allow
              Action: [ses:DeleteEmailIdentity]
              Resource: !Sub arn:${AWS::Partition}:ses:${AWS::Region}:${AWS::AccountId}:identity/*
              Condition:
                StringEquals: { "aws:ResourceTag/deskless-table": !Ref Table }
      # The job stays due, and the schedule tries it again.
      EventInvokeConfig: { MaximumRetryAttempts: 0 }

  ImportFunction:
    Type: AWS::Serverless::Function
    Metadata:
      BuildMethod: rust-cargolambda
      BuildProperties: { Binary: import }
    Properties:
      # An import holds a workbook's text, or an mbox thread with its files, in memory.
      MemorySize: 1536
      Timeout: 900
      Environment:
        Variables:
          DESKLESS_BUCKET: !Ref Bucket
      Policies:
        - Statement:
            - Effect: Allow
              Action:
                [dynamodb:BatchGetItem, dynamodb:Query, dynamodb:PutItem, dynamodb:DeleteItem, dynamodb:UpdateItem,
                 dynamodb:ConditionCheckItem]
              Resource: !GetAtt Table.Arn
            - Effect: Allow
              Action: [dynamodb:Query]
              Resource: !Sub ${Table.Arn}/index/*
            - Effect: Allow
              Action: [s3:PutObject, s3:GetObject]
              Resource: !Sub ${Bucket.Arn}/files/*
            - Effect: Allow
              Action: [s3:ListBucket]
              Resource: !GetAtt Bucket.Arn
      # The job stays due, and the schedule tries it again. Imports are few, so each failure is published to
      # the alarm topic. That has no idle cost, unlike an alarm. SAM adds the permission to publish.
      EventInvokeConfig:
        MaximumRetryAttempts: 0
        DestinationConfig:
          OnFailure: { Type: SNS, Destination: !Ref AlarmTopic }

  MailFunction:
    Type: AWS::Serverless::Function
    Condition: HasMailDomain
    Metadata:
      BuildMethod: rust-cargolambda
      BuildProperties: { Binary: mail }
    Properties:
      MemorySize: 512
      Timeout: 300
      Environment:
        Variables:
          DESKLESS_BUCKET: !Ref Bucket
      Policies:
        - Statement:
            - Effect: Allow
              Action:
                [dynamodb:BatchGetItem, dynamodb:Query, dynamodb:PutItem, dynamodb:DeleteItem, dynamodb:UpdateItem,
                 dynamodb:ConditionCheckItem]
              Resource: !GetAtt Table.Arn
            - Effect: Allow
              Action: [s3:PutObject]
              Resource: !Sub ${Bucket.Arn}/files/*
            - Effect: Allow
              Action: [s3:ListBucket]
              Resource: !GetAtt Bucket.Arn
            - Effect: Allow
              Action: [s3:GetObject, s3:DeleteObject]
              Resource: !Sub ${Bucket.Arn}/incoming/*
      # SAM adds the right to send to the queue.
      EventInvokeConfig:
        MaximumRetryAttempts: 2
        DestinationConfig:
          OnFailure: { Type: SQS, Destination: !GetAtt FailureQueue.Arn }

  FailureQueue:
    Type: AWS::SQS::Queue
    Condition: HasMailDomain
    Properties:
      MessageRetentionPeriod: 1209600
      SqsManagedSseEnabled: true

  MailPermission:
    Type: AWS::Lambda::Permission
    Condition: HasMailDomain
    Properties:
      Action: lambda:InvokeFunction
      FunctionName: !Ref MailFunction
      Principal: ses.amazonaws.com
      SourceAccount: !Ref AWS::AccountId

  OwnMailRuleSet:
    Type: AWS::SES::ReceiptRuleSet
    Condition: MakesRuleSet
    Properties:
      RuleSetName: !Ref AWS::StackName

  # SES tests both permissions when it creates the rule. The Lambda event lacks the message's body, so the S3 action
  # must come first.
  MailRule:
    Type: AWS::SES::ReceiptRule
    Condition: HasMailDomain
    DependsOn: [MailPermission, BucketPolicy]
    Properties:
      RuleSetName: !If [MakesRuleSet, !Ref OwnMailRuleSet, !Ref MailRuleSet]
      Rule:
        Enabled: true
        ScanEnabled: true
        Recipients: [!Ref MailDomain]
        Actions:
          - S3Action: { BucketName: !Ref Bucket, ObjectKeyPrefix: incoming/ }
          - LambdaAction: { FunctionArn: !GetAtt MailFunction.Arn, InvocationType: Event }

  RealtimeFunction:
    Type: AWS::Serverless::Function
    Metadata:
      BuildMethod: rust-cargolambda
      BuildProperties: { Binary: realtime }
    Properties:
      MemorySize: 128
      Environment:
        Variables:
          DESKLESS_SOCKET_ENDPOINT: !Sub https://${SocketApi}.execute-api.${AWS::Region}.${AWS::URLSuffix}/live
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:BatchGetItem, dynamodb:Query, dynamodb:PutItem, dynamodb:DeleteItem]
              Resource: !GetAtt Table.Arn
            - Effect: Allow
              Action: [execute-api:ManageConnections]
              Resource: !Sub arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${SocketApi}/live/POST/@connections/*

  SocketApi:
    Type: AWS::ApiGatewayV2::Api
    Properties:
      Name: !Sub ${AWS::StackName}-realtime
      ProtocolType: WEBSOCKET
      RouteSelectionExpression: $request.body.action

  SocketIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties:
      ApiId: !Ref SocketApi
      IntegrationType: AWS_PROXY
      IntegrationUri: !Sub arn:${AWS::Partition}:apigateway:${AWS::Region}:lambda:path/2015-03-31/functions/${RealtimeFunction.Arn}/invocations

  SocketConnectRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref SocketApi
      RouteKey: $connect
      Target: !Sub integrations/${SocketIntegration}

  SocketDisconnectRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref SocketApi
      RouteKey: $disconnect
      Target: !Sub integrations/${SocketIntegration}

  SocketMessageRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref SocketApi
      RouteKey: $default
      Target: !Sub integrations/${SocketIntegration}
      RouteResponseSelectionExpression: $default

  # Sends the function's response to the client that sent the message.
  SocketMessageResponse:
    Type: AWS::ApiGatewayV2::RouteResponse
    Properties:
      ApiId: !Ref SocketApi
      RouteId: !Ref SocketMessageRoute
      RouteResponseKey: $default

  SocketStage:
    Type: AWS::ApiGatewayV2::Stage
    DependsOn: [SocketConnectRoute, SocketDisconnectRoute, SocketMessageResponse]
    Properties:
      ApiId: !Ref SocketApi
      StageName: live
      AutoDeploy: true
      DefaultRouteSettings:
        ThrottlingRateLimit: !Ref RequestsPerSecond
        ThrottlingBurstLimit: !Ref RequestBurst

  SocketPermission:
    Type: AWS::Lambda::Permission
    Properties:
      Action: lambda:InvokeFunction
      FunctionName: !Ref RealtimeFunction
      Principal: apigateway.amazonaws.com
      SourceArn: !Sub arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${SocketApi}/*

  # Gets a message for each failed stream batch that Lambda saves in the bucket. Its alarm stays raised until
  # someone purges the queue. The trigger's own metrics would cost extra.
  SetAsideQueue:
    Type: AWS::SQS::Queue
    Properties:
      MessageRetentionPeriod: 1209600
      SqsManagedSseEnabled: true

  # Uses EventBridge, because a direct S3 notification starts with a test message that would raise the alarm.
  SetAsideRule:
    Type: AWS::Events::Rule
    Properties:
      EventPattern:
        source: [aws.s3]
        detail-type: [Object Created]
        detail:
          bucket: { name: [!Ref Bucket] }
          object: { key: [{ prefix: aws/lambda/ }] }
      Targets: [{ Id: Queue, Arn: !GetAtt SetAsideQueue.Arn }]

  SetAsideQueuePolicy:
    Type: AWS::SQS::QueuePolicy
    Properties:
      Queues: [!Ref SetAsideQueue]
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Principal: { Service: events.amazonaws.com }
            Action: sqs:SendMessage
            Resource: !GetAtt SetAsideQueue.Arn
            Condition:
              ArnEquals: { "aws:SourceArn": !GetAtt SetAsideRule.Arn }

  # Not encrypted: CloudWatch cannot use the free key for SNS, and an alarm holds no tenant's data.
  AlarmTopic:
    Type: AWS::SNS::Topic

  AlarmSubscription:
    Type: AWS::SNS::Subscription
    Condition: HasAlarmEmail
    Properties:
      TopicArn: !Ref AlarmTopic
      Protocol: email
      Endpoint: !Ref AlarmEmail

  ServerErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The API answered with server errors
      Namespace: AWS/ApiGateway
      MetricName: 5xx
      Dimensions: [{ Name: ApiId, Value: !Ref Api }]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      Threshold: 5
      ComparisonOperator: GreaterThanOrEqualToThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  # Covers the whole region, whose quota the functions share. An alarm for each function would double the idle cost.
  FunctionThrottlesAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: Lambda throttled a function in this account and region
      Namespace: AWS/Lambda
      MetricName: Throttles
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      Threshold: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  # The store retries throttled calls, so only three minutes in a row raise this alarm or the next.
  ReadThrottlesAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: DynamoDB keeps throttling reads
      Namespace: AWS/DynamoDB
      MetricName: ReadThrottleEvents
      Dimensions: [{ Name: TableName, Value: !Ref Table }]
      Statistic: Sum
      Period: 60
      EvaluationPeriods: 3
      Threshold: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  WriteThrottlesAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: DynamoDB keeps throttling writes
      Namespace: AWS/DynamoDB
      MetricName: WriteThrottleEvents
      Dimensions: [{ Name: TableName, Value: !Ref Table }]
      Statistic: Sum
      Period: 60
      EvaluationPeriods: 3
      Threshold: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  StreamLagAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The stream is five minutes behind, so mail, webhooks and search are late
      Namespace: AWS/Lambda
      MetricName: IteratorAge
      Dimensions: [{ Name: FunctionName, Value: !Ref StreamFunction }]
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      Threshold: 300000
      ComparisonOperator: GreaterThanOrEqualToThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  ScheduleErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The schedule keeps failing, so retries and SLA alarms are late
      Namespace: AWS/Lambda
      MetricName: Errors
      Dimensions: [{ Name: FunctionName, Value: !Ref ScheduleFunction }]
      Statistic: Sum
      Period: 300
      EvaluationPeriods: 1
      Threshold: 3
      ComparisonOperator: GreaterThanOrEqualToThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  # Nothing waits for `deliver`, so a crash, a timeout or a failed start shows nowhere else.
  DeliverErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The deliver function keeps failing, so mail and webhooks are late
      Namespace: AWS/Lambda
      MetricName: Errors
      Dimensions: [{ Name: FunctionName, Value: !Ref DeliverFunction }]
      Statistic: Sum
      Period: 900
      EvaluationPeriods: 1
      Threshold: 3
      ComparisonOperator: GreaterThanOrEqualToThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  # `deliver` records a failed send on its job and returns success, so Lambda's own metrics show nothing.
  UnsentMail:
    Type: AWS::Logs::MetricFilter
    Properties:
      LogGroupName: !Ref FunctionLogs
      FilterPattern: '{ $.message = "a mail was not sent" }'
      MetricTransformations:
        - { MetricNamespace: !Sub "Deskless/${AWS::StackName}", MetricName: UnsentMail, MetricValue: "1" }

  UnsentMailAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: Mail keeps being refused, password resets and invitations among it
      Namespace: !Sub Deskless/${AWS::StackName}
      MetricName: UnsentMail
      Statistic: Sum
      Period: 900
      EvaluationPeriods: 1
      Threshold: 4
      ComparisonOperator: GreaterThanOrEqualToThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  SetAsideAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: Stream records kept failing, and wait in the bucket under aws/lambda/
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions: [{ Name: QueueName, Value: !GetAtt SetAsideQueue.QueueName }]
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      Threshold: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  FailureQueueAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: HasMailDomain
    Properties:
      AlarmDescription: Incoming mail kept failing, and waits in the failure queue
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions: [{ Name: QueueName, Value: !GetAtt FailureQueue.QueueName }]
      Statistic: Maximum
      Period: 300
      EvaluationPeriods: 1
      Threshold: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

Outputs:
  Url:
    Value: !If
      - HasDomain
      - !Sub https://${DomainName}
      - !Sub https://${Api}.execute-api.${AWS::Region}.${AWS::URLSuffix}
  DomainTarget:
    Description: Where the DNS record for DomainName must point
    Condition: HasDomain
    Value: !GetAtt Domain.RegionalDomainName
  TableName:
    Value: !Ref Table
  SigningKeyArn:
    Value: !Ref SigningKey
  EncryptionKeyArn:
    Value: !If [MakesEncryptionKey, !Ref EncryptionKey, !Ref ExistingEncryptionKeyArn]
  BucketName:
    Value: !Ref Bucket
  FunctionLogGroup:
    Value: !Ref FunctionLogs
  AccessLogGroup:
    Value: !Ref AccessLogs
  AlarmTopicArn:
    Value: !Ref AlarmTopic
  StreamFunctionName:
    Value: !Ref StreamFunction
  SetAsideQueueUrl:
    Value: !Ref SetAsideQueue
  MailFunctionName:
    Condition: HasMailDomain
    Value: !Ref MailFunction
  FailureQueueUrl:
    Condition: HasMailDomain
    Value: !Ref FailureQueue
